"""The colors, markers and matplotlib settings that every figure shares."""

from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.patches import Circle

# Okabe and Ito's palette, which stays distinct under color blindness. Its yellow is too faint on
# white, so an indigo from Paul Tol's muted palette takes that place.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, INDIGO, BLACK = "#CC79A7", "#56B4E9", "#332288", "#000000"
GRAY, LIGHT_GRAY = "#767676", "#C4C4C4"

PALETTE = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, INDIGO, BLACK)
# For further series: the rest of Paul Tol's muted palette, and darker hues in its gaps.
MORE_COLORS = (
    "#882255", "#44AA99", "#999933", "#AA4499", "#117733", "#CC6677",
    "#8C510A", "#E7298A", "#5F7F8F", "#6A5ACD", "#66A61E", "#B2182B",
)  # fmt: skip
# For the picks of a selection. Black is the wish's.
PICK_COLORS = (*PALETTE[:-1], "#882255", "#999933", "#8C510A")
MARKERS = ("o", "s", "D", "v", "P", "X", "<", ">")
SET_COLORS = {"POP": ORANGE, "UA-IDSS": GREEN, "UA-PP": BLUE}

# An opaque white ground keeps one image legible on light and dark pages alike.
RC: dict[Any, Any] = {
    "figure.facecolor": "white",
    "axes.facecolor": "white",
    "savefig.facecolor": "white",
    "figure.figsize": (6.4, 4.0),
    "figure.constrained_layout.use": True,
    "savefig.dpi": 150,
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "grid.color": "#E6E6E6",
    "legend.frameon": False,
}


def styled() -> Any:
    """Return a context manager, also a decorator, that draws in the shared style.

    The caller's own matplotlib settings come back afterwards.

    Examples
    --------
    >>> with styled():
    ...     mpl.rcParams["legend.frameon"]
    False
    """
    return mpl.rc_context(RC)


def literal(text: object) -> str:
    r"""Return a label that matplotlib prints as it stands.

    Two dollar signs would start mathematics, and a leading underscore would hide a legend entry.

    Examples
    --------
    >>> print(literal("cost in $ per $"))
    cost in \$ per \$
    """
    label = str(text).replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" + label if label.startswith("_") else label


def mark_ref_point(ax: Axes, ref_point: Any, label: str | None = "reference point") -> None:
    """Draw a two-objective reference point as the paper does, with a black triangle."""
    x, y = ref_point
    ax.plot(x, y, "^", color=BLACK, markersize=8, label=label, zorder=5)


def mark_roi(ax: Axes, center: Any, radius: float, label: str | None = "ROI") -> None:
    """Draw a two-objective region of interest as the paper does, with a dotted circle."""
    ax.add_patch(
        Circle(center, radius, fill=False, color=BLACK, linestyle=":", label=label, zorder=4)
    )
