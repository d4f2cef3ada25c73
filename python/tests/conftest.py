"""Every test works in an empty folder with one small case, against the installed package."""

import shutil
import subprocess
import sysconfig

import pytest

COLUMN = """(
    title: "Column",
    parameters: {"H": 0.4},
    domain: (x: (0, 0.8), y: (0, 0.6), cells: (40, 30)),
    solids: [(name: "Sill", shape: Polygon([(0.5, 0), (0.6, 0.05), (0.7, 0)]))],
    liquid: [(shape: Box(x: (0, 0.2), y: (0, "H")))],
    time: (end: 0.3),
    output: (every: 0.1),
    probes: [Depth(name: "=wall", x: 0), Force(name: "load", solid: "Sill")],
)"""


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    (tmp_path / "column.ron").write_text(COLUMN)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def program():
    return shutil.which("tailwater", path=sysconfig.get_path("scripts"))


@pytest.fixture
def command(program):
    return lambda *arguments: subprocess.run([program, *arguments], capture_output=True, encoding="utf-8")
