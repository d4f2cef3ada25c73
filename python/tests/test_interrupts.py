"""Python's other threads run while the solver does, and Ctrl-C stops it without loss."""

import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import tailwater

pytestmark = pytest.mark.filterwarnings("ignore::tailwater.TailwaterWarning")

ENDLESS = ["time.end=1e5", "output.every=10", "output.fields=false", "output.checkpoint_every=0.1"]


def wait_for_checkpoint():
    while not Path("out/column/checkpoint.bin").exists():
        time.sleep(0.01)


def interrupt_after(wait):
    """The thread can only get there if the solver has let go of the interpreter."""
    threading.Thread(target=lambda: (wait(), signal.raise_signal(signal.SIGINT)), daemon=True).start()


def test_ctrl_c_leaves_a_run_that_resumes():
    interrupt_after(wait_for_checkpoint)
    with pytest.raises(KeyboardInterrupt):
        tailwater.run("column.ron", set=ENDLESS)
    stopped = tailwater.open("out/column").summary
    assert stopped["status"] == "interrupted"
    resumed = tailwater.run("column.ron", set=[*ENDLESS, f"time.end={stopped['time'] + 0.1}"], resume=True)
    assert resumed.summary["status"] == "finished" and resumed.summary["steps"] > stopped["steps"]


def test_ctrl_c_leaves_a_flow_that_goes_on():
    flow = tailwater.Simulation("column.ron")

    def wait_until_it_is_in_use():
        with pytest.raises(RuntimeError, match="borrowed"):
            while flow.time == 0:
                time.sleep(0.01)

    interrupt_after(wait_until_it_is_in_use)
    with pytest.raises(KeyboardInterrupt):
        flow.advance(1e5)
    reached = flow.time
    flow.advance(reached + 0.01)
    assert flow.time == reached + 0.01


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_the_command_dies_of_ctrl_c_with_its_work_saved(program):
    arguments = [program, "column.ron", "--quiet", *(f"--set={change}" for change in ENDLESS)]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        wait_for_checkpoint()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == -signal.SIGINT
    assert tailwater.open("out/column").summary["status"] == "interrupted"
