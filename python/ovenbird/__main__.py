"""The `ovenbird` command."""

import signal
import sys

from . import _native


def main() -> int:
    # Python's handler would hold Ctrl-C back from the commands that set none of their own.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["ovenbird", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
