"""`prefcore select --page`: a file's rows on a page, with the command that reads them again."""

import argparse
import os
import re
import shlex
from typing import Any

from prefcore._words import listing
from prefcore.cli._messages import tell
from prefcore.files import SolutionFile
from prefcore.files.numbers import unit_of
from prefcore.files.table import count, fold, quote
from prefcore.files.writing import save
from prefcore.plots.choice.page import FIRST_K, Designs, held_rows, page, starting_options

# A name that a flag can carry between double quotes, in any shell.
_PLAIN_NAME = re.compile(r"[^\W\d][\w .()/°\[\]-]*(?<! )")


def start(solutions: SolutionFile, options: dict[str, Any], arguments: argparse.Namespace) -> Any:
    """Return the options with which the page opens. The command's own picks follow them too."""
    given = vars(arguments).get("_given", ())
    left_out = {
        name: first for name, first in (("k", FIRST_K), ("radius", None)) if name not in given
    }
    options = starting_options(solutions.F, **options | left_out)
    if not arguments.ref:
        wish = zip(solutions.objectives, options["ref_point"][0], strict=True)
        tell("Wish: a balanced one, " + ", ".join(f"{quote(name)}={z:.12g}" for name, z in wish))
    return options


def write(solutions: SolutionFile, options: dict[str, Any], arguments: argparse.Namespace) -> None:
    table, rows = solutions._table, held_rows(solutions.F, options)
    excerpt, folded = solutions._excerpt(rows), list(map(fold, table.names))
    keys = [
        table.names[j]
        if _PLAIN_NAME.fullmatch(table.names[j]) and folded.count(folded[j]) == 1
        else f"position:{j + 1}"
        for j in solutions._columns
    ]
    pairs = zip(solutions._columns, solutions.F[rows].T, strict=True)
    objectives = [excerpt.place_of(table, j, values) for j, values in pairs]
    name = os.path.basename(arguments.file)  # the folders are nobody else's business
    designs = Designs(
        title="Choose a design" + f" from {name}" * (name != "-"),
        columns=excerpt.labels,
        cells=excerpt.typed_rows(),
        places=[f"{table.unit} {place}" for place in solutions.lines[rows]],
        F=solutions.F[rows],
        objectives=objectives,
        units=[unit_of(excerpt.rows[0][j]) for j in objectives],
        keys=keys,
        command=_command(name, arguments),
        is_python=False,
    )
    content = page(designs, options).encode(errors="backslashreplace")
    save(arguments.page, content)
    tell(
        f"Page: {arguments.page} ({len(content) / 1000:,.0f} kB) holds the "
        f"{count(len(rows), 'non-dominated row')}, with all {len(excerpt.labels)} columns: "
        f"{listing(map(quote, excerpt.labels), most=100)}. Whoever gets it can read those, the "
        "file's name and your flags."
    )


def _command(name: str, arguments: argparse.Namespace) -> str:
    words = ["prefcore", "select", f"./{name}" if name.startswith("-") and name != "-" else name]
    for option in ("delimiter", "decimal", "encoding", "sheet", "skip_rows"):
        if value := getattr(arguments, option):
            words.append(f"--{option.replace('_', '-')}={value}")
    switches = {
        "--header": arguments.header,
        "--no-header": arguments.header is False,
        "--no-comments": not arguments.comments,
        "--drop-invalid": arguments.drop_invalid,
    }
    words += [flag for flag, is_given in switches.items() if is_given]
    words += [word for limit in arguments.where or () for word in ("--where", limit)]
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    """Prefer double quotes, which Windows understands too."""
    quoted = shlex.quote(word)
    return quoted if quoted == word or re.search(r'["$`\\!]', word) else f'"{word}"'
