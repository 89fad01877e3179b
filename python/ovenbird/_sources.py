"""Whatever stands for a file: a path, an open file, a frame, a list of dicts or a dict."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Mapping
from typing import Any

from . import _frames
from ._cells import spell, text, zone_name
from ._native import Source
from ._result import Batch, Result

_ROWS = "Rows are counted as in a spreadsheet: the headings are row 1, and the data begin in row 2."
_LINES = "Line N is the Nth of the {}, and the other keys follow them."


class Sources:
    """Gathers the tables of one call."""

    def __init__(self) -> None:
        # What a message's "row" or "line" means in data that has neither, by how such a message begins.
        self.hints: dict[str, str] = {}
        # A time zone that the dates of a table are in, by the table's name.
        self.zones: dict[str, str] = {}

    def of(self, name: str, given: Any) -> Source:
        """`name` is the keyword, by which messages call the table."""
        if isinstance(given, str | os.PathLike):
            return Source.path(os.fsdecode(given))
        columns = _frames.columns_of(given)
        if columns is not None:
            return self._table(name, columns)
        if callable(getattr(given, "read", None)):
            content = given.read()
            return Source.content(name, content.encode() if isinstance(content, str) else bytes(content))
        key = {"jobs": "jobs", "start": "batches", "schedule": "batches"}.get(name)
        if isinstance(given, Result) and key == "batches":
            return Source.content(name, given._solved.write("json"))
        if isinstance(given, Mapping):
            if key is not None and (key in given or not all(map(_is_list, given.values()))):
                return self._document(name, key, given)
            return self._table(name, _columns_of_dict(name, given))
        if not _is_list(given):
            if name == "machines" and isinstance(spell(given), int | float | tuple):
                return Source.path(text(given))
            raise TypeError(f"{name} must be a path, a frame, a list of dicts or a dict, not {type(given).__name__}")
        rows = [_row(name, row) for row in given]
        if key is not None and any(_is_nested(row, key) for row in rows):
            return self._document(name, key, {key: rows})
        labels = dict.fromkeys(label for row in rows for label in row)
        return self._table(name, [(text(label), [row.get(label) for row in rows]) for label in labels])

    def _table(self, name: str, columns: _frames.Columns) -> Source:
        def spell_and_note_zone(value: Any) -> object:
            if zone := zone_name(value):
                self.zones[name] = zone
            return spell(value)

        self.hints[f"{name}, row "] = _ROWS
        return Source.table(name, columns, spell_and_note_zone)

    def _document(self, name: str, key: str, document: Mapping[Any, Any]) -> Source:
        """JSON in which the items under `key` come first, each on a line of its own."""
        parts = [f"{_encode(text(other))}: {_encode(value)}" for other, value in document.items() if other != key]
        if isinstance(document.get(key), list | tuple):
            items = (item._asdict() if isinstance(item, Batch) else item for item in document[key])
            parts.insert(0, f'"{key}": [' + ",\n".join(map(_encode, items)) + "]")
            self.hints[f"{name}, line "] = _LINES.format(key)
        elif key in document:
            parts.insert(0, f'"{key}": {_encode(document[key])}')
        return Source.content(name, ("{" + ",\n".join(parts) + "}").encode())


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | bytearray | Mapping)


def _row(name: str, row: Any) -> Mapping[Any, Any]:
    if isinstance(row, dict | Mapping):
        return row
    if hasattr(row, "_asdict"):
        return dict(row._asdict())
    if name == "machines" and not _is_list(row):
        return {"machine": row}
    raise TypeError(f"each item of {name} must be a dict, not {type(row).__name__}")


def _is_nested(row: Mapping[Any, Any], key: str) -> bool:
    """Whether a row has what only JSON can say."""
    if key == "batches":
        return _is_list(row.get("jobs"))
    time = row.get("time")
    has_lists = ("operations" in row or "times" in row) and any(_is_list(row.get(k)) for k in ("operations", "times"))
    return has_lists or (type(time) not in (int, float) and isinstance(time, Mapping))


def _columns_of_dict(name: str, given: Mapping[Any, Any]) -> _frames.Columns:
    for label, values in given.items():
        if not _is_list(values):
            raise TypeError(f"{name}[{label!r}] must be a column of values, not {type(values).__name__}")
    columns = [(text(label), list(values)) for label, values in given.items()]
    if len({len(values) for _, values in columns}) > 1:
        lengths = ", ".join(f"{heading} has {len(values)}" for heading, values in columns)
        raise ValueError(f"{name}: the columns must be equally long, but {lengths}")
    return columns


def _plain(value: Any) -> Any:
    """In JSON's own types, with null for whatever is missing."""
    if isinstance(value, Mapping):
        return {text(key): _plain(item) for key, item in value.items()}
    if _frames.columns_of(value) is not None:
        raise TypeError("a dict cannot hold a frame; give the frame as the jobs, and the rest as keywords")
    if _is_list(value) and getattr(value, "ndim", 1) > 0:
        return [_plain(item) for item in value]
    if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):
        return bool(value)
    cell = spell(value)
    if isinstance(cell, float) and not math.isfinite(cell):
        return None if math.isnan(cell) else str(cell)
    return cell[0] if isinstance(cell, tuple) else cell


_encode_strictly = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def _encode(value: Any) -> str:
    try:
        return _encode_strictly(value)
    except (TypeError, ValueError):
        return _encode_strictly(_plain(value))
