"""Tests of benches/benchmark.py and its pages: `python3 tests/benchmark BINARY`, with a Python that has highspy."""

import sys
import unittest
from pathlib import Path

if len(sys.argv) < 2:
    sys.exit(__doc__)
unittest.main(module=None, argv=[sys.argv[0], "discover", "-s", str(Path(__file__).parent), *sys.argv[2:]])
