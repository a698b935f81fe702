"""The indicators by name, and all of them for a group of sets at once."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prefcore._inputs.names import PerObjective
from prefcore._inputs.warnings import warn
from prefcore.indicators._arguments import NO_FRONT, Arguments, UndefinedScore, named_sets
from prefcore.indicators.distance import igd_plus_c
from prefcore.indicators.one_set import closed_igd_c, hv_z, igd_a, igd_p, masf, med, pmod, pr
from prefcore.indicators.several_sets import Sets, eh, hv_cf, igd_cf, pmda, r_hv, r_igd


@dataclass(frozen=True)
class Indicator:
    """What there is to know about an entry of `INDICATORS`.

    Attributes
    ----------
    name : str
        Its key, and its column in tables.
    label : str
        Its name in print.
    function : callable
        What computes it.
    larger_is_better : bool
    needs_front : bool
        Whether it needs points of the true front.
    of_one_set : bool
        Whether a set's value is independent of the sets that it is compared with.

    Examples
    --------
    >>> INDICATORS["hv_z"]
    Indicator(name='hv_z', label='HVz', larger_is_better=True)
    >>> [name for name, each in INDICATORS.items() if not each.needs_front]
    ['masf', 'pr', 'pmod', 'igd_cf', 'hv_cf', 'pmda', 'r_hv', 'eh']
    """

    name: str
    label: str
    function: Callable[..., Any] = field(repr=False)
    larger_is_better: bool = False

    def takes(self, argument: str) -> bool:
        """Tell whether the function has an argument of this name, such as "radius"."""
        return argument in inspect.signature(self.function).parameters

    @property
    def needs_front(self) -> bool:
        return self.takes("front")

    @property
    def of_one_set(self) -> bool:
        return self.takes("F")


INDICATORS = {
    indicator.name: indicator
    for indicator in [
        Indicator("igd_plus_c", "IGD⁺-C", igd_plus_c),
        Indicator("masf", "MASF", masf),
        Indicator("med", "MED", med),
        Indicator("igd_c", "IGD-C", closed_igd_c),
        Indicator("igd_a", "IGD-A", igd_a),
        Indicator("igd_p", "IGD-P", igd_p),
        Indicator("hv_z", "HVz", hv_z, larger_is_better=True),
        Indicator("pr", "PR", pr, larger_is_better=True),
        Indicator("pmod", "PMOD", pmod),
        Indicator("igd_cf", "IGD-CF", igd_cf),
        Indicator("hv_cf", "HV-CF", hv_cf, larger_is_better=True),
        Indicator("pmda", "PMDA", pmda),
        Indicator("r_igd", "R-IGD", r_igd),
        Indicator("r_hv", "R-HV", r_hv, larger_is_better=True),
        Indicator("eh", "EH", eh, larger_is_better=True),
    ]
}


def score_sets(
    sets: Sets,
    ref_point: PerObjective,
    *,
    front: ArrayLike | None = None,
    radius: PerObjective = 0.1,
    weights: PerObjective | None = None,
    hv_point: PerObjective | None = None,
    indicators: str | Iterable[str] | None = None,
    maximize: PerObjective = False,
    scale: PerObjective | None = None,
    normalize: bool = False,
) -> dict[str, np.ndarray]:
    """Score sets by the 14 preference indicators of Tanabe and Li (arXiv:2301.12148).

    Parameters
    ----------
    sets : list or dict of array_like of shape (n, n_obj)
        The sets to compare. Their sizes may differ. Six indicators judge them against each other,
        so those values compare only within one call.
    ref_point : array_like of shape (n_obj,)
        The decision maker's wish.
    front : array_like of shape (n_points, n_obj), optional
        Points on the Pareto front. Without it, the eight indicators that need none are returned.
    radius : float or array_like of shape (n_obj,), default 0.1
        The region's radius, or one tolerance per objective, which is the scale too. As in the
        review, a point at exactly this distance is inside, also for "igd_c". The functions `igd_c`
        and `igd_plus_c` follow Tanabe (2023), and leave it out.
    weights : array_like of shape (n_obj,), optional
        For `masf` and `igd_a`. Each is ``1 / n_obj`` by default.
    hv_point : float or array_like of shape (n_obj,), optional
        The corner for `hv_cf`, 1.1 by default.
    indicators : str or list of str, optional
        Compute only these keys of `INDICATORS`, which include "igd_plus_c". With many objectives,
        leaving out the three hypervolumes saves most of the time.
    maximize, scale, normalize
        As for `igd`, names included.

    Returns
    -------
    dict of str to ndarray of shape (n_sets,)
        One value per set for each indicator. Where a formula has no value, as `pmod` for a single
        point, the entry is NaN and a warning says why.

    Examples
    --------
    >>> near, far = [[0.5, 0.6], [0.6, 0.5]], [[0.3, 0.9], [0.7, 0.7]]
    >>> scores = score_sets([near, far], ref_point=[0.4, 0.4])
    >>> list(scores)
    ['masf', 'pr', 'pmod', 'igd_cf', 'hv_cf', 'pmda', 'r_hv', 'eh']
    >>> scores["masf"], scores["pr"]
    (array([0.4, 0.6]), array([100.,  50.]))
    """
    chosen, named = _choose(indicators, front is not None), named_sets(sets)
    args = Arguments(
        named,
        ref_point,
        maximize,
        scale,
        front=NO_FRONT if front is None else front,
        radius=radius,
        weights=weights,
        hv_point=hv_point,
        normalize=normalize,
    )
    return {indicator.name: _column(indicator, args, list(named)) for indicator in chosen}


def _choose(names: Any, has_front: bool) -> list[Indicator]:
    if names is None:
        review = [each for each in INDICATORS.values() if each.function is not igd_plus_c]
        return [each for each in review if has_front or not each.needs_front]
    names = list(names) if np.iterable(names) and not isinstance(names, str) else [names]
    if unknown := [name for name in names if not isinstance(name, str) or name not in INDICATORS]:
        raise ValueError(f"indicators names {unknown}. Choose among {list(INDICATORS)}.")
    if not has_front and (needy := [name for name in names if INDICATORS[name].needs_front]):
        raise ValueError(f"{needy} cannot be computed without the true front. Give front=.")
    return [INDICATORS[name] for name in dict.fromkeys(names)]


def _column(indicator: Indicator, args: Arguments, names: list[str]) -> np.ndarray:
    """Return one value per set, and warn once per reason for those that have none."""
    arguments = {"ref_point": args.z, "scale": args.units}
    arguments |= {key: getattr(args, key) for key in ("front", "radius", "weights", "hv_point")}
    score = partial(
        indicator.function, **{k: v for k, v in arguments.items() if indicator.takes(k)}
    )
    values = np.full(len(names), np.nan)
    reasons: dict[str, str] = {}
    for place in range(len(names)) if indicator.of_one_set else [slice(None)]:
        try:
            values[place] = score(args.sets[place])
        except UndefinedScore as error:
            reasons |= dict.fromkeys(np.atleast_1d(names[place]).tolist(), str(error))
    missing: dict[str, list[str]] = {}
    for i in np.flatnonzero(np.isnan(values)):
        missing.setdefault(reasons.get(names[i], "A set needs rows."), []).append(names[i])
    for reason, some in missing.items():
        which = "every set" if len(some) == len(names) > 1 else ", ".join(some)
        warn(f"{indicator.name} is NaN for {which}. {reason}")
    return values
