"""A batch-scheduling optimiser on its own LP and MIP engine."""

from ._errors import Interrupted, OvenbirdWarning
from ._native import __version__
from ._progress import Progress

__all__ = ["Interrupted", "OvenbirdWarning", "Progress", "__version__"]
