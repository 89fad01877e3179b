"""Runs a command on a terminal of its own, presses Ctrl-C once a pattern shows, and prints all that showed."""

import contextlib
import os
import pty
import re
import sys

pattern, *command = sys.argv[1:]
child, terminal = pty.fork()
if child == 0:
    os.execve(command[0], command, {**os.environ, "TERM": "xterm"})
shown, is_pressed = b"", False
# On Linux, reading from a terminal that its program has left is an error.
with contextlib.suppress(OSError):
    while piece := os.read(terminal, 4096):
        shown += piece
        if not is_pressed and re.search(pattern.encode(), shown):
            is_pressed = os.write(terminal, b"\x03") == 1
sys.stdout.buffer.write(shown)
sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
