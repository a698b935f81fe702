"""Wording that verdicts, captions and notebooks share."""

from collections.abc import Iterable
from typing import Any

import numpy as np


def listing(values: Iterable[Any]) -> str:
    """Join values as a sentence does.

    Examples
    --------
    >>> listing([8, 20, 1000])
    '8, 20 and 1,000'
    """
    words = [f"{v:,}" if isinstance(v, int | np.integer) else str(v) for v in values]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
