"""A child process with a hard limit on time, whose peak memory is measured.

Linux counts the memory at the fork towards a child's peak, even after an exec. So a program is started through this
file as a script, which imports next to nothing: `process.py SECONDS OUTPUT COMMAND...` prints the `Ending`.
"""

import os
import signal
import sys
from collections.abc import Callable

# The exit code, which is minus the signal if one ended it, and the peak resident memory in MB.
Ending = tuple[int, float]

KILLED = -signal.SIGALRM
BYTES_PER_UNIT = 1 if sys.platform == "darwin" else 1024


def kill_after(seconds: float) -> None:
    """The kernel ends this process then, whatever code it is in, and even after an exec."""
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, seconds)


def supervise(work: Callable[[], None], seconds: float) -> Ending:
    child = os.fork()
    if child == 0:
        try:
            kill_after(seconds)
            work()
            os._exit(0)
        finally:
            # Reached only by an exception, which must not unwind into the parent's code.
            print(f"error: {sys.exc_info()[1]!r}", file=sys.stderr, flush=True)
            os._exit(1)
    try:
        _, status, usage = os.wait4(child, 0)
    except KeyboardInterrupt:
        os.kill(child, signal.SIGKILL)
        raise
    return os.waitstatus_to_exitcode(status), usage.ru_maxrss * BYTES_PER_UNIT / 1e6


def execute() -> None:
    os.dup2(os.open(sys.argv[2], os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), sys.stdout.fileno())
    os.execv(sys.argv[3], sys.argv[3:])


if __name__ == "__main__":
    print(*supervise(execute, float(sys.argv[1])))
