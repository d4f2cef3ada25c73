"""Bad input raises a typed exception in the words of the command line."""

import math
import pickle
from pathlib import Path

import pytest

import tailwater


@pytest.mark.parametrize(
    ("kind", "case", "changes", "out"),
    [
        (tailwater.CaseError, "absent.ron", [], "run"),
        (tailwater.CaseError, "column.ron", ["time.end=-1"], "run"),
        (tailwater.CaseError, "column.ron", ["parameters.head=1"], "run"),
        (tailwater.OutputError, "column.ron", [], "column.ron"),
        (tailwater.ResumeError, "column.ron", ["parameters.H=0.3"], "run"),
        (tailwater.SolverError, "column.ron", ['gravity.x="sqrt(0.1 - t)"'], "other"),
    ],
)
def test_the_message_is_that_of_the_command(command, kind, case, changes, out):
    tailwater.run("column.ron", out="run")
    with pytest.raises(kind) as caught:
        tailwater.run(case, set=changes, out=out, resume=True)
    printed = command(case, "--resume", "--out", out, *(f"--set={change}" for change in changes))
    assert f"error: {caught.value}\n" in printed.stderr and printed.returncode in (1, 2)


def test_a_case_error_names_its_field_also_in_another_process():
    with pytest.raises(tailwater.CaseError, match="must be positive") as caught:
        tailwater.Simulation("column.ron", set={"fluid": {"density": 0}})
    assert pickle.loads(pickle.dumps(caught.value)).field == "fluid.density"
    with pytest.raises(tailwater.CaseError, match=r"time\.end: a case cannot hold .* complex"):
        tailwater.run({"time": {"end": 1j}})


def test_impossible_requests_are_refused():
    flow = tailwater.Simulation("column.ron")
    flow.advance(0.01)
    for time in [0, math.nan, math.inf]:
        with pytest.raises(ValueError, match="cannot advance"):
            flow.advance(time)
    with pytest.raises(ValueError, match="threads"):
        tailwater.run("column.ron", threads=0)
    with pytest.raises(tailwater.OutputError, match="holds no Tailwater run"):
        tailwater.open(".")
    result = tailwater.run("column.ron")
    frame = Path(result.folder, "frames/fields_00003.vtr")
    frame.write_bytes(frame.read_bytes()[:4000])
    with pytest.raises(tailwater.OutputError, match="fields_00003"):
        result.frame(-1)


@pytest.mark.filterwarnings("ignore::tailwater.TailwaterWarning")
def test_a_flow_that_blows_up_says_so():
    changes = {"time.step": "Fixed(0.05)", "time.end": 5}
    with pytest.warns(tailwater.TailwaterWarning):
        assert tailwater.run("column.ron", set=changes).summary["status"] == "unstable"
    with pytest.raises(tailwater.UnstableError):
        tailwater.Simulation("column.ron", set=changes).advance(5)
