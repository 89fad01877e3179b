"""The package's own exception and warning."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import Any


class OvenbirdWarning(UserWarning):
    """Something in the data is not used or may be misread, or a search went less than well."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a solve. `result` is what the call would have returned at that moment, or None."""

    def __init__(self, result: Any = None) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        if self.result is None:
            return "interrupted before there was a result"
        return "the best result so far is this exception's `result`; at a prompt, `sys.last_value.result`"


def warn(texts: Iterable[str]) -> None:
    """Issues each text as a warning from the line that called into the package."""
    for text in texts:
        frame: FrameType | None = sys._getframe()
        level = 1
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(text, OvenbirdWarning, stacklevel=level)
