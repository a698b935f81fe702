"""Catch a misspelt notebook parameter, of which papermill itself only warns."""

import ast
import difflib
from collections.abc import Sequence

_INJECTED = "# Parameters\n"
_PAPERMILLS_OWN = {"PAPERMILL_INPUT_PATH", "PAPERMILL_OUTPUT_PATH"}


def refuse_unknown_parameters(cells: Sequence[str] | None = None) -> None:
    """Raise if papermill's cell sets a name that no earlier cell has set.

    `cells` holds the source of the cells run so far; by default, those of the running notebook.
    """
    if cells is None:
        from IPython import get_ipython

        shell = get_ipython()
        cells = shell.user_ns["In"] if shell else []
    known: list[str] = []
    for source in cells:
        names = _assigned(source)
        if source.startswith(_INJECTED) and known:
            for name in sorted(set(names) - set(known) - _PAPERMILLS_OWN):
                close = difflib.get_close_matches(name, known, n=1)
                hint = f" Did you mean {close[0]!r}?" if close else ""
                raise ValueError(
                    f"This notebook has no parameter {name!r}.{hint}"
                    f" Its parameters are {', '.join(dict.fromkeys(known))}."
                )
        known += names


def _assigned(source: str) -> list[str]:
    try:
        statements = ast.parse(source).body
    except SyntaxError:
        # The history of a live session also holds its failed attempts.
        return []
    # What a call returns, such as the place for the page's answer, is no parameter.
    statements = [s for s in statements if not isinstance(getattr(s, "value", None), ast.Call)]
    targets = [t for s in statements if isinstance(s, ast.Assign) for t in s.targets]
    targets += [s.target for s in statements if isinstance(s, ast.AnnAssign)]
    return [target.id for target in targets if isinstance(target, ast.Name)]
