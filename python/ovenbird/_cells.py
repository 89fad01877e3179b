"""Python's values as a table would spell them. What they then mean is up to the readers."""

import datetime
import enum
import numbers
import sys
from decimal import Decimal
from typing import Any

# A tuple holds a number's exact digits.
Cell = str | int | float | tuple[str] | None


def spell(value: Any) -> Cell:
    """A value as a cell. None and NaN are empty."""
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return None
    if isinstance(value, enum.Enum):
        return spell(value.value)
    numpy = sys.modules.get("numpy")
    if numpy is not None and isinstance(value, numpy.generic | numpy.ndarray):
        return spell(_from_numpy(value))
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, str):
        return str(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value)
    if isinstance(value, Decimal):
        return None if value.is_nan() else (f"{value:f}",)
    if isinstance(value, datetime.datetime | datetime.time):
        return _clock_time(value)
    if isinstance(value, datetime.timedelta):
        return _length(value)
    if isinstance(value, list | tuple):
        return ";".join(text(item) for item in value)
    if isinstance(value, set | frozenset):
        return ";".join(sorted(text(item) for item in value))
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return str(value)


def text(value: Any) -> str:
    """A value as a flag's text, or as a name."""
    cell = spell(value)
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    if isinstance(cell, tuple):
        return cell[0]
    return "" if cell is None else str(cell)


def zone_name(value: Any) -> str | None:
    """The name of a datetime's time zone, if that is more than an offset from UTC."""
    zone = getattr(value, "tzinfo", None)
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    return name if isinstance(name, str) and name != "UTC" else None


def _from_numpy(value: Any) -> Any:
    kind = value.dtype.kind
    if value.ndim > 0:
        return list(value)
    if kind == "f":
        # By its own shortest digits, a float32 of 0.1 stays 0.1.
        return float(str(value))
    if kind in "mM" and value.dtype.name.endswith("s]"):
        # Finer units would give a bare number.
        return value.astype(f"{kind}8[us]").item()
    if kind == "m" and isinstance(value.item(), int):
        # Months and years have no length.
        return str(value)
    return value.item()


def _clock_time(value: datetime.datetime | datetime.time) -> str:
    precision = "microseconds" if value.microsecond else "seconds" if value.second else "minutes"
    return value.isoformat(timespec=precision).replace("T", " ")


def _length(value: datetime.timedelta) -> str:
    """With units, since `1:30` could be a time of day. As in a workbook, the finest is minutes or seconds."""
    size = abs(value)
    minutes, seconds = divmod(size.days * 86_400 + size.seconds, 60)
    rest = f" {seconds}.{size.microseconds:06}s" if size.microseconds else f" {seconds}s" if seconds else ""
    return f"{'-' if value.days < 0 else ''}{minutes // 60}h {minutes % 60}min{rest}"
