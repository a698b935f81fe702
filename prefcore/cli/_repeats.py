"""What a flag does when it is given again: its values add up, or the last wins with a warning."""

import argparse
import warnings
from typing import Any


class Once(argparse.Action):
    """Keep the last value, so that a command line can override an alias or a script's default."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        # The namespace alone cannot tell a default from the same value given by hand.
        given = vars(namespace).setdefault("_given", set())
        value = self.value(values, option_string)
        if self.dest in given:
            value = self.combine(getattr(namespace, self.dest), value)
        given.add(self.dest)
        setattr(namespace, self.dest, value)

    def value(self, values: Any, flag: str | None) -> Any:
        return values

    def combine(self, earlier: Any, later: Any) -> Any:
        if later != earlier:
            warnings.warn(
                f"{'/'.join(self.option_strings)} is given more than once, and takes one value. "
                f"{_shown(later)} was used, and {_shown(earlier)} was not.",
                stacklevel=1,
            )
        return later


class Switch(Once, argparse.BooleanOptionalAction):
    """A pair of flags such as --header and --no-header."""

    def value(self, values: Any, flag: str | None) -> bool:
        return flag == self.option_strings[0]


class ByName(Once):
    """Values for different names add up: --scale cost=200 --scale mass=2."""

    def combine(self, earlier: Any, later: Any) -> Any:
        are_named = isinstance(earlier, dict) and isinstance(later, dict)
        if not are_named or earlier.keys() <= later.keys():
            return super().combine(earlier, later)
        for name in earlier.keys() & later.keys():
            super().combine({name: earlier[name]}, {name: later[name]})
        return earlier | later


class Columns(Once):
    """Columns add up. Only the file can tell whether a name and a number mean the same one."""

    def combine(self, earlier: Any, later: Any) -> Any:
        from prefcore.files.columns import Repeated

        return Repeated([*earlier, later] if isinstance(earlier, Repeated) else [earlier, later])


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ",".join(f"{name}={_shown(each)}" for name, each in value.items())
    if isinstance(value, list):
        return ",".join(map(_shown, value))
    return f"{value:.15g}" if isinstance(value, float) else repr(value)
