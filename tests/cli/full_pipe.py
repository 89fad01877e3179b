"""Runs a command whose standard error takes one short line and then blocks."""

import fcntl
import os
import subprocess
import sys

ROOM = 80

unread, log = os.pipe()
os.write(log, b" " * (fcntl.fcntl(log, fcntl.F_SETPIPE_SZ, 1) - ROOM))
sys.exit(subprocess.run(sys.argv[1:], stderr=log, timeout=120, check=False).returncode)
