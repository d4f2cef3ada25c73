"""Python gives what the command line gives."""

import dataclasses
import html
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import tailwater

HERE = Path(__file__).parent
AS_DICT = {
    "title": "Column",
    "parameters": {"H": 0.4},
    "domain": {"x": [0, 0.8], "y": (0, 0.6), "cells": np.array([40, 30])},
    "boundaries": {"top": "Open"},
    "solids": [{"name": "Sill", "shape": {"Polygon": np.array([(0.5, 0), (0.6, 0.05), (0.7, 0)])}}],
    "liquid": [{"shape": {"Box": {"x": (0, 0.2), "y": (0, "H")}}}],
    "time": {"end": np.float64(0.3), "steady": None},
    "output": {"every": 0.1, "fields": True},
    "probes": [{"Depth": {"name": "=wall", "x": 0}}, 'Force(name: "load", solid: "Sill")'],
}


def test_a_file_a_dict_and_the_command_give_the_same_bytes(command):
    changes = {"parameters.H": 0.3, "advection": {"Blend": 0.9}, "title": 'A "b"'}
    lines = ["parameters.H=0.3", "advection=Blend(0.9)", 'title="A \\"b\\""']
    assert command("column.ron", "--out", "command", *(f"--set={line}" for line in lines)).returncode == 0
    assert tailwater.run("column.ron", set=lines).folder == Path("out/column").absolute()
    assert tailwater.run(AS_DICT, set=changes, out="dict", threads=1).summary["status"] == "finished"
    for name in ["history.csv", "probes.csv", "profile.csv", "walls.csv", "frames/fields_00003.vtr"]:
        assert len({Path(run, name).read_bytes() for run in ["command", "out/column", "dict"]}) == 1, name
    assert tailwater.open("dict").summary["title"] == 'A "b"'


def test_a_stored_frame_is_the_frame_of_a_flow_stepped_by_hand():
    result, flow = tailwater.run("column.ron"), tailwater.Simulation("column.ron")
    assert list(result.times) == [0, 0.1, 0.2, 0.3]
    for time in result.times:
        flow.advance(time)
    stored, live = result.frame(-1), flow.frame()
    for field in dataclasses.fields(live):
        np.testing.assert_array_equal(getattr(stored, field.name), getattr(live, field.name), strict=True)
    assert live.velocity.shape == (30, 40, 2) and live.velocity[0, :, 0].max() > 1
    assert result.frame(0).fraction[:20, :10].sum() == pytest.approx(200)
    assert flow.probes == {name: result.probes[name][-1] for name in result.units}
    flow.step()
    assert flow.steps == result.summary["steps"] + 1 and flow.time > 0.3
    with pytest.raises(IndexError, match="no frame 4"):
        result.frame(4)


def test_tables_are_arrays_by_name():
    result = tailwater.run("column.ron", set={"output.average": (0.1, 0.3)})
    assert result.units == {"=wall": "m", "load_x": "N/m", "load_y": "N/m"}
    assert result.probes["=wall"][0] == pytest.approx(0.4)
    assert result.probes["=wall"][-1] < result.means["=wall"] < 0.4
    np.testing.assert_array_equal(result.probes["time"][1:], result.history["time"])
    assert result.profile["depth"].sum() * 0.02 == pytest.approx(0.08, rel=0.01)
    assert set(result.walls["solid"]) == {"Sill"}


def test_a_killed_run_opens_with_its_whole_rows():
    folder = tailwater.run("column.ron").folder
    rows = len(tailwater.open(folder).probes["time"])
    (folder / "summary.json").unlink()
    (folder / "probes.csv").write_bytes((folder / "probes.csv").read_bytes()[:-5])
    assert len(tailwater.open(folder).probes["time"]) == rows - 1
    with pytest.raises(tailwater.OutputError, match="summary"):
        _ = tailwater.open(folder).summary


def test_a_run_of_the_first_release_opens():
    result = tailwater.open(HERE / "fixtures/runs/v1/tilted_gate")
    frame = result.frame(-1)
    cell = (frame.x[1] - frame.x[0]) * (frame.y[1] - frame.y[0])
    assert frame.fraction.sum() * cell == pytest.approx(result.history["volume"][-1], rel=1e-12)


def test_a_notebook_gets_the_whole_report():
    result = tailwater.run("column.ron")
    page = re.search('srcdoc="([^"]*)"', result._repr_html_())[1]
    assert html.unescape(page) == (result.folder / "report.html").read_text(encoding="utf-8")


def test_the_bar_shows_only_when_it_is_wanted(capfd):
    tailwater.run("column.ron")
    assert capfd.readouterr() == ("", "")
    tailwater.run("column.ron", progress=True)
    assert "of 0.3 s" in capfd.readouterr().err


def test_the_example_finds_the_opening_of_ideal_flow():
    printed = subprocess.check_output(
        [sys.executable, "-X", "utf8", HERE / "examples/gate_opening.py"], encoding="utf-8"
    )
    opening = float(re.search(r"The opening is (\S+) m", printed)[1])
    # q = Cc a sqrt(2 g h / (1 + Cc a / h)), with the contraction of ideal flow, Cc = 0.6.
    assert 0.6 * opening * np.sqrt(2 * 9.81 / (1 + 0.6 * opening)) == pytest.approx(0.4, rel=0.05)


def test_a_frame_has_the_true_cells_of_a_stretched_round_grid() -> None:
    changes = [
        "domain.geometry=Axisymmetric",
        "domain.refine=[(x: (0.1, 0.2), size: 0.005)]",
        "time.end=0.01",
    ]
    result = tailwater.run("column.ron", set=changes)
    frame = result.frame(0)
    assert np.diff(frame.x_lines)[(frame.x > 0.1) & (frame.x < 0.2)] == pytest.approx([0.005] * 20)
    assert frame.x == pytest.approx((frame.x_lines[1:] + frame.x_lines[:-1]) / 2)
    assert (frame.fraction * frame.volume).sum() == pytest.approx(np.pi * 0.2**2 * 0.4)
    assert result.units["load_x"] == "N"


def test_a_run_and_a_flow_start_from_another_run() -> None:
    coarse, finer = tailwater.run("column.ron"), {"domain.cells": (60, 45), "time.end": 0.01}
    first = tailwater.run("column.ron", set=finer, out="fine", start_from=coarse.folder).frame(0)
    live = tailwater.Simulation("column.ron", set=finer, start_from="out/column").frame()
    np.testing.assert_array_equal(first.velocity, live.velocity)
    assert first.velocity.max() > 1 and (first.fraction * first.volume).sum() == pytest.approx(0.08)
    with pytest.raises(tailwater.ResumeError, match="no such folder"):
        tailwater.run("column.ron", start_from="nowhere")


def test_a_dict_holds_tables_and_sources_and_a_point_says_whether_it_is_wet() -> None:
    flow = tailwater.Simulation(
        {
            "tables": {"tap": [(0, 0), (1, 0.1)]},
            "domain": {"x": (0, 1), "y": (0, 1), "cells": (10, 10)},
            "liquid": [{"shape": {"Below": 0.5}}],
            "sources": [{"shape": {"Box": {"x": (0, 1), "y": (0, 0.2)}}, "discharge": "tap(t)"}],
            "time": {"end": 1},
            "probes": ['Point(name: "low", at: (0.5, 0.2))', 'Point(name: "high", at: (0.5, 0.9))'],
        }
    )
    assert (flow.probes["low_wet"], flow.probes["high_wet"]) == (1, 0)


def test_a_dict_holds_zones_of_finer_cells() -> None:
    zones = [{"x": (0, 0.2), "size": 0.01}]
    domain = {"x": (0, 0.8), "y": (0, 0.6), "cells": (40, 30), "refine": zones}
    written = tailwater.Simulation("column.ron", set=["domain.refine=[(x: (0, 0.2), size: 0.01)]"]).frame()
    for changes in {"domain": domain}, {"domain.refine": zones}:
        assert (
            tailwater.Simulation("column.ron", set=changes).frame().fraction.shape == written.fraction.shape
        )
    assert written.fraction.shape[1] > 40


@pytest.mark.parametrize("name", ["Q", "Level"])
def test_a_call_of_a_table_is_not_taken_for_a_choice(name: str) -> None:
    case = {
        "tables": {name: [(0, 0.5), (1, 0.5)]},
        "domain": {"x": (0, 1), "y": (0, 1), "cells": (10, 10), "geometry": "Planar"},
        "boundaries": {"left": {"Level": f"{name}(t)"}, "right": "Level(0.5)"},
        "liquid": [{"shape": {"Below": 0.5}}],
        "time": {"end": 1, "step": "Fixed(0.01)", "steady": "None"},
    }
    changes = {"boundaries.right.0": f"{name}(t)", "probes[0]": 'Depth(name: "h", x: 0.5)'}
    flow = tailwater.Simulation(case, set=changes)
    flow.advance(0.1)
    assert flow.probes["h"] == pytest.approx(0.5)


def test_a_dict_holds_motion_and_air_and_a_frame_has_the_outline() -> None:
    motion = {"Free": {"density": 500, "fixed": ["X", "Angle"]}}
    case = {
        "domain": {"x": (0, 1), "y": (0, 1), "cells": (20, 20)},
        "air": {},
        "solids": [{"name": "box", "shape": "Box(x: (0.3, 0.7), y: (0.6, 0.8))", "motion": motion}],
        "liquid": [{"shape": {"Below": 0.3}}],
        "time": {"end": 0.1},
        "probes": [{"Body": {"name": "box", "solid": "box"}}],
    }
    result, flow = tailwater.run(case), tailwater.Simulation(case)
    flow.advance(0.1)
    assert result.units["box_angle"] == "degrees"
    for frame in result.frame(-1), flow.frame():
        assert frame.bodies[..., 1].min() == pytest.approx(0.6 - 9.81 * 0.1**2 / 2)
        assert frame.plates.shape == (0, 2, 2)
