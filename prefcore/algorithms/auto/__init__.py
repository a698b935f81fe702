"""The search "auto". Released pickles name its steps here."""

from prefcore.algorithms.auto.targets import ALGORITHM as ALGORITHM
from prefcore.algorithms.auto.targets import prepare as prepare
from prefcore.algorithms.auto.targets import survive as survive
