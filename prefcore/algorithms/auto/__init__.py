"""The search "auto"."""

from prefcore.algorithms.auto.targets import ALGORITHM, prepare, survive

__all__ = ["ALGORITHM", "prepare", "survive"]
