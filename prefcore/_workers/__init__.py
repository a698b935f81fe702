"""Call one function on many arguments: in this process, in new ones, or on a backend of joblib."""

from prefcore._workers.backends import Workers, choose_workers
from prefcore._workers.failures import Failure
from prefcore._workers.processes import Processes

__all__ = ["Failure", "Processes", "Workers", "choose_workers"]
