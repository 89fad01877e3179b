"""Progress, Ctrl-C, threads and panics."""

import json
import os
import random
import signal
import subprocess
import sys
import threading

import pytest

import ovenbird
from ovenbird import _native


def hard_shop():
    """No search proves it before a test's own end."""
    draw = random.Random(1).randint
    jobs = [
        {"family": draw(1, 6), "time": draw(5, 60), "size": draw(1, 9), "weight": draw(1, 9), "due": draw(0, 300)}
        for _ in range(150)
    ]
    return {"capacity": 12, "machines": 3, "jobs": jobs}


def solve_until(act):
    """Calls `act` once there is a schedule. The time limit only keeps a failing test from hanging."""
    acts = [act]

    def on_progress(progress):
        if progress.value is not None and acts:
            acts.pop()()

    return ovenbird.solve(hard_shop(), threads=1, time_limit=30, on_progress=on_progress)


def test_progress_comes_on_the_callers_thread_and_ends_at_the_result(desk):
    seen = []
    result = ovenbird.solve(
        "examples/meters.csv", capacity=10, on_progress=lambda now: seen.append((threading.get_ident(), now))
    )
    assert {thread for thread, _ in seen} == {threading.get_ident()}
    assert [now.seconds for _, now in seen] == sorted(now.seconds for _, now in seen)
    assert seen[-1][1][1:] == (result.value, result.bound) == (3996, 3996)


def test_stop_iteration_ends_the_search():
    result = solve_until(lambda: next(iter(())))
    assert result.status == "feasible" and "an interrupt stopped the search" in str(result)


def test_another_exception_in_the_callback_is_raised():
    with pytest.raises(ZeroDivisionError):
        solve_until(lambda: 1 / 0)


def test_ctrl_c_keeps_the_best_result():
    # The timer's thread can send the signal only if the solve has let go of the GIL.
    timer = threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt) as caught:
        solve_until(timer.start)
    result = caught.value.result
    assert isinstance(caught.value, ovenbird.Interrupted) and "an interrupt stopped the search" in str(result)
    assert ovenbird.verify(hard_shop(), result)[:2] == (True, result.value)
    assert ovenbird.solve([{"time": 1}], capacity=1).status == "optimal"


def test_ctrl_c_ends_a_read_that_waits_for_ever(desk):
    os.mkfifo("jobs")
    writers = []

    def interrupt_the_reader():
        writers.append(os.open("jobs", os.O_WRONLY))
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt_the_reader).start()
    with pytest.raises(ovenbird.Interrupted, match="before there was a result") as caught:
        ovenbird.solve("jobs", capacity=1)
    os.close(*writers)
    assert caught.value.result is None


def test_solves_run_side_by_side():
    meeting, results = threading.Barrier(2, timeout=20), []

    def meet_and_stop():
        meeting.wait()
        raise StopIteration

    threads = [threading.Thread(target=lambda: results.append(solve_until(meet_and_stop))) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert [result.status for result in results] == ["feasible"] * 2


@pytest.mark.skipif(not hasattr(_native, "_panic"), reason="a release build has no panic to order")
@pytest.mark.parametrize("in_solve", [True, False])
def test_a_panic_is_an_ordinary_exception(in_solve):
    with pytest.raises(RuntimeError, match="internal fault: on purpose"):
        _native._panic(in_solve)


def test_the_command_has_the_programs_streams_and_statuses(command):
    assert command("--version").stdout == f"ovenbird {ovenbird.__version__}\n"
    assert json.loads(command("solve", "-", "--capacity=2", "--format=json", input="time\n3\n").stdout)["value"] == 3
    ran = command("solve")
    assert ran.returncode == 2 and "Usage: ovenbird solve" in ran.stderr


def test_the_command_takes_ctrl_c_itself(desk):
    line = [sys.executable, "-m", "ovenbird", "solve", "-"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0) as process:
        # More than a pipe holds, so the command is reading once this is written.
        process.stdin.write(b"time\n" + b"1\n" * 100_000)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
        assert process.stderr.read() == b"error: interrupted before there was a result\n"
