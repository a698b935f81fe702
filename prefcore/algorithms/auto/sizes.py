"""The options of "auto", and how many members each group has."""

from prefcore._kernels.compile import kernel
from prefcore.algorithms.algorithm import BATCH_SIZE, SELECTION
from prefcore.algorithms.auto.memory import WIDE, uses
from prefcore.algorithms.state import by_name

OPTIONS = {**SELECTION, "batch_size": BATCH_SIZE}
OPTION = by_name(OPTIONS)

BATCH = 4  # children come in multiples of this, unless `batch_size` gives another number
FIRST_MEMBERS = 4  # few members converge quickly
EVALS_PER_MEMBER = 300  # and more are added, to cover the region
_FEWEST_NEAR = 32  # even for a small k, since members are also each other's mates
_MOST_NEAR = 400  # the cost of survival grows with the square of the members
_WIDE_EVERY = 5  # one member in so many has a wide target, outside the region
MOST_SCOUTS, MOST_SCOUTS_PER_END = 48, 16


@kernel(_nrt=False)
def most_members(k: float, n_regions: int) -> int:
    """Size a region's group so that, without the wide members, it has as many as are selected."""
    n_near = max(min(int(k), _MOST_NEAR) // n_regions, _FEWEST_NEAR)
    return n_near * _WIDE_EVERY // (_WIDE_EVERY - 1)


@kernel(_nrt=False)
def is_wide(slot: int, off: int) -> bool:
    return slot % _WIDE_EVERY == _WIDE_EVERY - 1 and uses(off, WIDE)


@kernel(_nrt=False)
def in_batches(count: int, batch_size: int) -> int:
    """Round up to whole batches. A `batch_size` of 0 means that none was given."""
    batch = batch_size or BATCH
    return (count + batch - 1) // batch * batch
