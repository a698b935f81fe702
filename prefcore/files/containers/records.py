"""JSON: records, lines, pandas' other layouts, and what Platypus and Optuna's command write."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from prefcore.files.arrays import ArrayTable
from prefcore.files.containers.named import side_by_side
from prefcore.files.encoding import encoding_notes, find_encoding
from prefcore.files.limits import check_size
from prefcore.files.table import InputTable, ReadOptions, choose, quote, quote_some

# Comments and Markdown's fences may stand around a value, though not inside it.
_SPACE = re.compile(r"(?:[\s\ufeff\x1a]+|(?://|#|```).*)*+")
_PLATYPUS = {"variables", "objectives", "constraints"}


def open_json(data: bytes, options: ReadOptions) -> InputTable:
    encoding = find_encoding(data, options.encoding)
    notes = encoding_notes(encoding, options.encoding)
    try:
        documents = list(_documents(data.decode(encoding)))
        top = documents[0] if len(documents) == 1 else documents
        if len(documents) > 1 and all(_is_list_of(part, dict | list) for part in documents):
            top = [record for part in documents for record in part]  # Files joined end to end.
        records = _records(top, options.sheet, notes)
        table = _as_table(records)
    except json.JSONDecodeError as error:
        raise ValueError(
            f"it begins like JSON, but is damaged on line {error.lineno}, at character "
            f"{error.colno} ({error.msg}). JSON has double quotes, no comments and no comma after "
            "a last item. Write it with json.dump or DataFrame.to_json."
            + " It is not UTF-8, so check --encoding too."
            * bool(notes)
        ) from None
    except RecursionError:
        raise ValueError("its JSON is nested too deeply. Save one record per solution.") from None
    table.notes += notes
    if isinstance(records[0], dict) and "op_code" in records[0]:
        raise ValueError(
            "it is Optuna's journal. Load the study, and save study.trials_dataframe() with to_csv."
        )
    if isinstance(records[0], dict) and records[0].keys() >= _PLATYPUS:
        _platypus(table, records, top.get("problem") if isinstance(top, dict) else None)
    return table


def _documents(text: str) -> Iterator[Any]:
    """Yield the one value of a JSON file, or the many of JSON Lines."""
    decoder = json.JSONDecoder(
        object_pairs_hook=_distinct, parse_int=lambda s: int(s) if len(s) < 300 else s
    )
    end = rows = 0
    while (start := _SPACE.match(text, end).end()) < len(text):  # type: ignore[union-attr]
        document, end = decoder.raw_decode(text, start)
        check_size(rows=(rows := rows + 1))
        yield document


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(mapping := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"one JSON object has the key {quote(key)} twice. Rename one of the two.")
    return mapping


def _is_list_of(value: Any, kind: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], kind)


def _records(top: Any, wanted: str | None, notes: list[str]) -> list[Any]:
    """Return one object or list for each solution."""
    if not isinstance(top, dict):
        return top if isinstance(top, list) else [top]
    if _is_list_of(top.get("data"), list) and isinstance(top.get("columns"), list):
        names = [_joined(name) for name in top["columns"]]
        if any(not isinstance(row, list) or len(row) != len(names) for row in top["data"]):
            raise ValueError("its rows and its list of columns differ in length. Save it again.")
        rows, labels = top["data"], top.get("index")
        if isinstance(labels, list) and len(labels) == len(rows) and "" not in names:
            names, rows = ["", *names], [[a, *b] for a, b in zip(labels, rows, strict=True)]
        return [_distinct(list(zip(names, row, strict=True))) for row in rows]
    if "schema" in top and _is_list_of(top.get("data"), dict):
        return list(map(_unnamed_index, top["data"]))
    if holders := [key for key, value in top.items() if _is_list_of(value, dict)]:
        return top[choose(holders, wanted, "list")]
    if top and all(isinstance(value, dict) for value in top.values()):
        if len(top) == 1 and _holds_columns(only := next(iter(top.values()))):
            return _records(only, wanted, notes)
        return _keyed_twice(top, notes)
    shapes = {
        key: (len(value), len(value[0])) if isinstance(value[0], list) else (len(value),)
        for key, value in top.items()
        if isinstance(value, list) and value
    }
    # Lists of numbers under these names are one solution's, and not columns.
    is_one = all(len(shape) == 1 for shape in shapes.values()) and any(
        key.lower() in ("objectives", "values", "f") for key in shapes
    )
    if is_one or not shapes:
        return [top]
    _, names = side_by_side(shapes, wanted)
    if skipped := [key for key in top if key not in names]:
        notes.append(f"Skipped what has no row for each solution: {quote_some(skipped)}.")
    return [dict(zip(names, row, strict=True)) for row in zip(*map(top.get, names), strict=True)]


def _holds_columns(part: dict[str, Any]) -> bool:
    """Short lists under row numbers are not columns, but the cells of one that pandas wrote."""
    lengths = [len(value) for value in part.values() if isinstance(value, list)]
    return bool(lengths) and not (all(map(str.isdecimal, part)) and max(lengths) <= len(part))


def _joined(name: Any) -> str:
    return "_".join(filter(None, map(str, name))) if isinstance(name, list) else str(name)


def _unnamed_index(record: Any) -> Any:
    """pandas calls row numbers "index". With no name, they are not taken for an objective."""
    if not isinstance(record, dict) or not isinstance(record.get("index"), int):
        return record
    return {"" if name == "index" else name: value for name, value in record.items()}


def _keyed_twice(top: dict[str, dict[str, Any]], notes: list[str]) -> list[Any]:
    """pandas writes {column: {row: value}} by default, and {row: {column: value}} on request."""
    inner = list(dict.fromkeys(key for part in top.values() for key in part))
    check_size(size=8 * len(top) * len(inner))
    turned = {key: {name: part.get(key) for name, part in top.items()} for key in inner}

    def mixes_types(parts: dict[str, dict[str, Any]]) -> bool:
        kinds = ({isinstance(v, str) for v in p.values() if v is not None} for p in parts.values())
        return any(len(kind) > 1 for kind in kinds)

    if all(map(str.isdecimal, inner)):
        rows = turned
    elif all(map(str.isdecimal, top)):
        rows = top
    elif mixes_types(top) != mixes_types(turned):
        rows = top if mixes_types(top) else turned
    else:
        rows = top if len(top) > len(inner) else turned
    if not all(map(str.isdecimal, rows)):
        notes.append(f"Read the keys {quote_some(rows)} as the solutions.")
    return [{"": key, **row} for key, row in rows.items()]


def _cells(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Flatten a value as Optuna does: {"values": [1, 2]} has the cells values_0 and values_1."""
    if isinstance(value, dict):
        for key, part in value.items():
            yield from _cells(f"{name}_{key}", part)
    elif isinstance(value, list):
        for i, part in enumerate(value):
            yield f"{name}_{i}", json.dumps(part) if isinstance(part, list | dict) else part
    else:
        yield name, value


def _as_table(records: list[Any]) -> InputTable:
    check_size(rows=len(records))
    is_bare = _is_list_of(records, list)
    columns: dict[str, np.ndarray] = {}
    for i, record in enumerate(records):
        if not isinstance(record, list if is_bare else dict):
            raise ValueError(
                f"record {i + 1} is {quote(json.dumps(record))}. Each solution must be a JSON "
                "object, or each a list."
            )
        if is_bare and len(record) != len(records[0]):
            raise ValueError(
                f"record {i + 1} has {len(record)} values, and the first has {len(records[0])}. "
                "Give each the same number, with null for a missing one."
            )
        for key, value in record.items() if isinstance(record, dict) else enumerate(record):
            for name, cell in _cells(str(key), value):
                if name not in columns:
                    check_size(columns=len(columns) + 1, size=8 * len(records) * (len(columns) + 1))
                    columns[name] = np.full(len(records), None, object)
                if columns[name][i] is not None:
                    raise ValueError(f"record {i + 1} gives {quote(name)} twice. Rename one.")
                columns[name][i] = cell
    _join_single_items(columns)
    # A null that stands for a whole list is no column.
    names = [n for n in columns if f"{n}_0" not in columns or set(columns[n]) != {None}]
    if not names:
        raise ValueError("it has no rows.")
    table = ArrayTable([columns[name] for name in names], None if is_bare else names)
    table.unit = "record"
    return table


def _join_single_items(columns: dict[str, np.ndarray]) -> None:
    """Where some records give "mass": 1.2 and others "mass": [1.2], fill in the gaps of both."""
    for name, cells in columns.items():
        items = columns.get(f"{name}_0")
        if items is None or f"{name}_1" in columns:
            continue
        has_cell, has_item = (np.array([c is not None for c in each]) for each in (cells, items))
        if has_cell.any() and not (has_cell & has_item).any():
            cells[has_item], items[has_cell] = items[has_item], cells[has_cell]


def _platypus(table: InputTable, records: list[Any], problem: Any) -> None:
    def numbered(stem: str) -> list[int]:
        return [j for j, name in enumerate(table.names) if re.fullmatch(rf"{stem}_\d+", name)]

    table.objectives, constraints = numbered("objectives"), numbered("constraints")
    about = problem if isinstance(problem, dict) else {}
    directions, rules = about.get("directions"), about.get("constraints")
    if isinstance(directions, list) and isinstance(rules, list) and len(rules) == len(constraints):
        table.maximized = [
            j
            for j, way in zip(table.objectives, directions, strict=False)
            if way in ("MAXIMIZE", 1)
        ]
        table.constraints = [f"constraints_{i} {rule}" for i, rule in enumerate(rules)]
    elif constraints:
        # Values that reach 0 and never go below are violations, as Platypus has them by default.
        for _, block in table.scan(constraints):
            table.assumed_constraints = [
                f"{table.names[j]} == 0"
                for j, cells in zip(constraints, block, strict=True)
                if min((c for c in cells if isinstance(c, int | float)), default=None) == 0
            ]
        table.notes.append(
            "A list of Platypus solutions does not say what the constraints must be. Save the "
            "algorithm instead of its result, or say it with --where."
        )
