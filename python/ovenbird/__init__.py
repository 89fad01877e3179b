"""A batch-scheduling optimiser on its own LP and MIP engine."""

from ._errors import Interrupted, OvenbirdWarning
from ._native import __version__
from ._optimize import OptimizeResult, linprog, milp
from ._progress import Progress
from ._result import Batch, Result, Verdict
from ._schedule import solve, verify

__all__ = [
    "Batch",
    "Interrupted",
    "OptimizeResult",
    "OvenbirdWarning",
    "Progress",
    "Result",
    "Verdict",
    "__version__",
    "linprog",
    "milp",
    "solve",
    "verify",
]
