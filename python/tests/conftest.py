"""The tests import the checkout's package, which python/develop builds."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import ovenbird

ROOT = Path(__file__).parents[2]

# A shell starts its background jobs with Ctrl-C ignored, and the tests that send it would then wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """An empty working folder, but for the examples."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(ovenbird.__file__).parents[1]))
    return tmp_path


@pytest.fixture
def command(desk):
    """Runs the package's `ovenbird` command on the desk."""

    def run(*arguments, **options):
        line = [sys.executable, "-m", "ovenbird", *map(str, arguments)]
        return subprocess.run(line, capture_output=True, text=True, timeout=60, check=False, **options)

    return run


@pytest.fixture
def printed(command):
    """The command's result for a file, without its time."""

    def run(*arguments):
        ran = command("solve", *arguments, "--format", "json", "--threads", 1)
        assert ran.returncode == 0, ran.stderr
        return json.loads(ran.stdout) | {"seconds": 0}

    return run
