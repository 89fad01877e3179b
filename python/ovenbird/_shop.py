"""The keywords that describe the shop and its tables, and their way to the flags of the same names."""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any, Protocol, SupportsFloat, TypedDict

from ._cells import text, zone_name
from ._native import Input
from ._sources import Sources


class _Frame(Protocol):
    @property
    def columns(self) -> Any: ...


Table = str | os.PathLike[str] | IO[Any] | _Frame | Iterable[Any] | Mapping[str, Any]


class Shop(TypedDict, total=False):
    """The keywords of `solve` and `verify` for the shop and its tables. None is the same as leaving one out."""

    capacity: SupportsFloat | str | None
    objective: str | Mapping[str, SupportsFloat] | None
    flow: str | None
    machines: int | Table | None
    hours: str | None
    overrun: str | None
    down: Table | None
    recipes: Table | None
    changeovers: Table | None
    setup_rule: str | None
    now: SupportsFloat | str | datetime.date | datetime.timedelta | None
    column: str | Iterable[str] | Mapping[str, str | int | None] | None
    sheet: str | None
    keep_totals: bool | None
    skip_hidden: bool | None
    skip_finished: bool | None
    time_unit: str | None
    origin: str | datetime.date | None
    time_zone: str | datetime.tzinfo | None
    due_time: str | datetime.time | None
    date_order: str | None
    decimal: str | None
    encoding: str | None


_TABLES = ("machines", "down", "recipes", "changeovers")
_SWITCHES = ("keep_totals", "skip_hidden", "skip_finished", "profile")


def arguments(keywords: Mapping[str, Any]) -> list[str]:
    """Keywords as the command line spells them."""
    spelt: list[str] = []
    for name, value in keywords.items():
        if value is None:
            continue
        flag = "--" + name.replace("_", "-")
        if name in _SWITCHES:
            if value not in (True, False):
                raise TypeError(f"{name} must be True or False, not {value!r}")
            spelt += [flag] if value else []
        elif name in ("objective", "column") and isinstance(value, Mapping):
            pairs = [f"{key}={text(item)}" for key, item in value.items()]
            spelt += [f"{flag}={part}" for part in (pairs if name == "column" else [",".join(pairs)])]
        elif name == "column" and not isinstance(value, str):
            spelt += [f"{flag}={choice}" for choice in value]
        else:
            spelt.append(f"{flag}={text(value)}")
    return spelt


def read(caller: str, sources: Sources, tables: Mapping[str, Any], shop: Mapping[str, Any]) -> Input:
    """`tables` has the jobs, and any start."""
    for name in shop:
        if name not in Shop.__optional_keys__:
            raise TypeError(f"{caller}() got an unexpected keyword argument {name!r}{_advice(name)}")
    flags = {name: value for name, value in shop.items() if name not in _TABLES}
    if flags.get("time_zone") is None:
        flags["time_zone"] = zone_name(flags.get("origin"))
    tables = {**tables, **{name: shop[name] for name in _TABLES if shop.get(name) is not None}}
    return Input({name: sources.of(name, table) for name, table in tables.items()}, arguments(flags))


def zone_warnings(sources: Sources, shop: Mapping[str, Any]) -> list[str]:
    """A table gives the readers only offsets from UTC, which say nothing of the offset at the origin."""
    origin = shop.get("origin")
    if origin is None or shop.get("time_zone") is not None or getattr(origin, "tzinfo", None) is not None:
        return []
    return [
        f"{name}: the dates are in {zone}, but the clock keeps one offset from UTC; "
        f'time_zone="{zone}" makes it follow summer time'
        for name, zone in sources.zones.items()
    ]


def _advice(name: str) -> str:
    import difflib

    if name in ("output", "gantt", "format"):
        return "; the result's save() writes a plan or a chart"
    known = [*Shop.__optional_keys__, "time_limit", "memory_limit", "threads", "on_progress", "no_polish"]
    return "".join(f"; did you mean {close!r}?" for close in difflib.get_close_matches(name, known, 1))


@contextmanager
def explaining() -> Iterator[Sources]:
    """Adds to an error what its rows and lines mean in data that came from no file."""
    sources = Sources()
    try:
        yield sources
    except ValueError as error:
        hints = dict.fromkeys(hint for place, hint in sources.hints.items() if place in str(error))
        vars(error).setdefault("__notes__", []).extend(hints)
        raise
