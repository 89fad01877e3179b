"""pandas and Polars frames, to and from plain columns. Neither library is imported before it is needed."""

from __future__ import annotations

import datetime
import importlib
import sys
from collections.abc import Iterator
from typing import Any

from ._cells import text

Columns = list[tuple[str, list[Any]]]
# A plan's columns, each with its heading and its type.
TypedColumns = list[tuple[str, type, list[Any]]]


def columns_of(frame: object) -> Columns | None:
    """None if this is no frame."""
    pandas, polars = sys.modules.get("pandas"), sys.modules.get("polars")
    if pandas is not None and isinstance(frame, pandas.DataFrame):
        return [(_heading(label), _pandas_values(values)) for label, values in _pandas_columns(frame)]
    if polars is not None and isinstance(frame, polars.DataFrame | polars.LazyFrame):
        collected = frame.collect() if isinstance(frame, polars.LazyFrame) else frame
        return [(series.name, _polars_values(series, polars)) for series in collected.get_columns()]
    return None


def _heading(label: object) -> str:
    return " ".join(text(part) for part in label).strip() if isinstance(label, tuple) else text(label)


def _pandas_columns(frame: Any) -> Iterator[tuple[object, Any]]:
    """The index comes first, unless it only numbers the rows or repeats a column."""
    index = frame.index
    for level, name in enumerate(index.names):
        values = index.get_level_values(level)
        if name is not None:
            if name not in frame.columns:
                yield name, values
        elif values.dtype.kind not in "iu" or set(values) == set(frame.columns):
            yield "", values
    yield from frame.items()


def _pandas_values(values: Any) -> list[Any]:
    cells: list[Any] = values.tolist()
    dtype = values.dtype
    if dtype.name == "category":
        dtype = dtype.categories.dtype
    if dtype.kind == "f" and getattr(dtype, "itemsize", 8) < 8:
        narrow = importlib.import_module("numpy").dtype(f"f{dtype.itemsize}").type
        return [narrow(cell) if isinstance(cell, float) else cell for cell in cells]
    if dtype.kind == "M":
        # pandas has no type for dates: it keeps them as midnights, and writes such a column without times.
        known = [cell for cell in cells if isinstance(cell, datetime.datetime) and type(cell).__name__ != "NaTType"]
        if known and all(cell.tzinfo is None and cell.time() == datetime.time() for cell in known):
            return [cell.date() if type(cell) is type(known[0]) else None for cell in cells]
    return cells


def _polars_values(series: Any, polars: Any) -> list[Any]:
    if series.dtype.is_float() and series.dtype != polars.Float64:
        series = series.cast(polars.String).cast(polars.Float64)
    cells: list[Any] = series.to_list()
    return cells


def _library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        raise ModuleNotFoundError(f"to_{name}() needs {name}: pip install {name}", name=name) from None


def to_pandas(columns: TypedColumns, zone: datetime.tzinfo | None) -> Any:
    pandas = _library("pandas")
    moment = "datetime64[us]" if zone is None else pandas.DatetimeTZDtype("us", zone)
    types = {int: "int64", float: "float64", bool: "bool", datetime.datetime: moment}
    frame = pandas.concat([pandas.Series(cells, dtype=types.get(kind)) for _, kind, cells in columns], axis=1)
    return frame.set_axis(_distinct(columns), axis=1)


def to_polars(columns: TypedColumns, zone: datetime.tzinfo | None) -> Any:
    polars = _library("polars")
    # Polars has no fixed offsets, so such moments are shown in UTC.
    moment = polars.Datetime("us", None if zone is None else getattr(zone, "key", "UTC"))
    types = {int: polars.Int64, float: polars.Float64, bool: polars.Boolean, datetime.datetime: moment}
    series = [polars.Series(cells, dtype=types.get(kind, polars.String)) for _, kind, cells in columns]
    return polars.DataFrame(dict(zip(_distinct(columns), series, strict=True)))


def _distinct(columns: TypedColumns) -> list[str]:
    """A file may repeat a heading of its own, and a frame may not."""
    headings: list[str] = []
    for heading, _, _ in columns:
        name, count = heading, 1
        while name in headings:
            count += 1
            name = f"{heading} {count}"
        headings.append(name)
    return headings
