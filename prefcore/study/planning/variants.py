"""Turn an entry of a plan's `algorithms` into the settings of its searches."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, NoReturn

from prefcore._inputs.checks import as_flag
from prefcore.algorithms import Algorithm, nums
from prefcore.algorithms.algorithm import PRESETS
from prefcore.study import _checks as check
from prefcore.study.identity import Measure
from prefcore.study.lookup import find_algorithm, is_users_name
from prefcore.study.users_code.questions import ask
from prefcore.study.users_code.versions import whole_version

# A solution set's label, what is measured of it, and in how many runs.
Row = tuple[str, Measure, int]


@dataclass(frozen=True)
class ResolvedVariant:
    label: str
    name: str
    algorithm: Algorithm
    preset: str
    options: dict[str, Any]
    normalize: bool
    scale: Any
    code: int | None

    def searches(self, k: int, rows: list[Row]) -> Iterator[tuple[dict[str, Any], list[Row]]]:
        """Yield the settings of each search, with the rows that it gives."""
        if not self.algorithm.self_sizing:
            yield check.plain(self.algorithm.settings(self.preset, self.options)), rows
            return
        for radius in dict.fromkeys(measure.radius for _, measure, _ in rows):
            options = {"k": k, "radius": radius} | self.options
            settings = check.plain(self.algorithm.settings(self.preset, options))
            yield settings, [row for row in rows if row[1].radius == radius]

    def unchanged(self, settings: dict[str, Any]) -> frozenset[str]:
        """Name the options that leave the algorithm as it would be without them."""
        declared = {**self.algorithm.options, **self.algorithm.shared_options}
        return frozenset(
            name for name, option in declared.items() if settings[name] == option.neutral
        )


def has_weights(algorithm: Algorithm) -> bool:
    return algorithm.prepare is nums.prepare


def resolve_variant(entry: Any, preset: str, normalize: bool) -> ResolvedVariant:
    entry = {"preset": preset, "normalize": normalize, "options": {}} | check.table(
        {"algorithm": entry} if isinstance(entry, str) else entry,
        ("label", "algorithm", "preset", "options", "normalize", "scale"),
    )
    if "algorithm" not in entry:
        raise ValueError("an entry lacks the key 'algorithm', such as algorithm = \"R-NSGA-II\".")
    name = check.text(entry["algorithm"])
    algorithm, code = ask([name], _outline, name)
    with check.blame("label"):
        label = check.text(entry.get("label", algorithm.name))
    with check.blame("preset"):
        preset = check.one_of(entry["preset"], PRESETS)
    with check.blame("options"):
        algorithm.settings(preset, options := check.table(entry["options"]))
    with check.blame("normalize"):
        normalize = as_flag(entry["normalize"])
    if "scale" in entry and normalize:
        raise ValueError("scale and normalize both set the units of the search. Give only scale.")
    return ResolvedVariant(
        label, name, algorithm, preset, options, normalize, entry.get("scale"), code
    )


def _outline(name: str) -> tuple[Algorithm, int | None]:
    """Return an algorithm and the hash of its code. A user's steps stay in this process."""
    algorithm = find_algorithm(name)
    if not is_users_name(name):
        return algorithm, None
    parts = {each.name: getattr(algorithm, each.name) for each in fields(Algorithm)}
    parts |= {"survive": _left_out, "breed": _left_out}
    parts["prepare"] = nums.prepare if has_weights(algorithm) else None
    return Algorithm(**parts), whole_version(name)


def _left_out(*_: Any) -> NoReturn:
    raise NotImplementedError("A plan knows an algorithm's options, and workers have its steps.")
