"""Read notebook parameters from a YAML file, or from the command line."""

import ast
import difflib
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import yaml


class _Loader(yaml.SafeLoader):
    """YAML as people type it: 1e-3 is a number, None is nothing, and no key is silently lost."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        keys = [key.value for key, _ in node.value]
        for position, (key, _) in enumerate(node.value):
            if key.value in keys[:position]:
                problem = f"{key.value} is set twice. Keep one"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
        return super().construct_mapping(node, deep)


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), "-+.0123456789"
)
_Loader.add_implicit_resolver("tag:yaml.org,2002:null", re.compile("None$"), "N")


def read_file(path: Path) -> dict[str, Any]:
    """Return the parameters in a file of YAML, in UTF-8 or UTF-16."""
    try:
        with path.open("rb") as file:
            parameters = yaml.load(file, _Loader)
    except OSError as error:
        raise ValueError(f"Cannot read {path.absolute()}: {error.strerror}.") from None
    except yaml.YAMLError as error:
        raise ValueError(f"{path} is not valid YAML in UTF-8: {error}") from None
    if not isinstance(parameters, dict) or not parameters:
        raise ValueError(f"{path} sets no parameter. Write one on each line, such as `runs: 11`.")
    return {str(name): value for name, value in parameters.items()}


def parse_value(text: str) -> Any:
    """Read a value as Python, or else a list or table as YAML. Anything else is text."""
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        if not text.startswith(("[", "{")):
            return text
    try:
        return yaml.load(text, _Loader)
    except yaml.YAMLError as error:
        raise ValueError(f"{text} is neither Python nor YAML: {error}") from None


def refuse_unknown(names: Collection[str], known: Collection[str]) -> None:
    """Raise for a name that no notebook would take."""
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            hint = f"Did you mean {close[0]}?" if close else f"They have {', '.join(known)}."
            raise ValueError(f"No chosen notebook has a parameter named {name}. {hint}")
