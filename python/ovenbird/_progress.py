"""What a callback learns of a running solve."""

from collections.abc import Callable
from typing import NamedTuple


class Progress(NamedTuple):
    """The state of a solve. `value` and `bound` are None until there is one."""

    seconds: float
    value: float | None
    bound: float | None


def observer(
    on_progress: Callable[[Progress], object] | None,
) -> Callable[[float, float | None, float | None], object] | None:
    """The user's callback, as the native module calls it."""
    if on_progress is None:
        return None
    if not callable(on_progress):
        raise TypeError(f"on_progress must be a function, not {type(on_progress).__name__}")
    return lambda seconds, value, bound: on_progress(Progress(seconds, value, bound))
