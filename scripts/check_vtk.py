#!/usr/bin/env python3
"""Reads every frame of a Tailwater run with VTK itself, and checks it against history.csv.

Usage: check_vtk.py DIR        Needs: pip install vtk numpy

Fails on any warning or error from VTK, on a missing, short or non-finite array, and on a frame whose
fractions do not add up to the volume logged at its time.
"""

import csv
import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLRectilinearGridReader

SCALARS = "fraction solid pressure alpha diffusion_ux diffusion_uy diffusion_vx diffusion_vy dt_limit limiter dissipation"
COMPONENTS = {name: 1 for name in SCALARS.split()} | {"velocity": 3}
# The two sums differ only in the order of their terms.
VOLUME_TOLERANCE = 1e-11


class Fault(Exception):
    """Something is wrong with the run's files."""


def require(condition, message):
    if not condition:
        raise Fault(message)


def read_index(path):
    """The times and files that a .pvd lists."""
    entries = ElementTree.parse(path).getroot().iter("DataSet")
    frames = [(float(entry.get("timestep")), path.parent / entry.get("file")) for entry in entries]
    require(frames, f"{path} lists no frames")
    require(all(a[0] < b[0] for a, b in zip(frames, frames[1:])), f"{path}: the times do not increase")
    return frames


def read_frame(reader, path):
    require(path.is_file(), f"{path} is missing")
    messages = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(messages)
    reader.SetFileName(str(path))
    reader.Update()
    require(not messages.GetOutput(), f"{path}: VTK says: {messages.GetOutput().strip()}")
    return reader.GetOutput()


def check_fields(path: Path, is_round: bool) -> float:
    """Checks one .vtr file and returns the volume of its liquid."""
    grid = read_frame(vtkXMLRectilinearGridReader(), path)
    require(grid.GetNumberOfCells() > 0, f"{path} has no cells")
    for name, components in COMPONENTS.items():
        array = grid.GetCellData().GetArray(name)
        require(array is not None, f"{path} has no cell array {name}")
        shape = (array.GetNumberOfTuples(), array.GetNumberOfComponents())
        require(shape == (grid.GetNumberOfCells(), components), f"{path}: {name} has the shape {shape}")
        require(np.isfinite(vtk_to_numpy(array)).all(), f"{path}: {name} is not finite")
    dx, dy = (np.diff(vtk_to_numpy(lines)) for lines in (grid.GetXCoordinates(), grid.GetYCoordinates()))
    require((dx > 0).all() and (dy > 0).all(), f"{path}: the grid lines do not increase")
    if is_round:
        dx = np.pi * np.diff(vtk_to_numpy(grid.GetXCoordinates()) ** 2)
    return vtk_to_numpy(grid.GetCellData().GetArray("fraction")) @ np.outer(dy, dx).ravel()


def check_segments(path):
    lines = read_frame(vtkXMLPolyDataReader(), path)
    require(lines.GetNumberOfPoints() == 2 * lines.GetNumberOfLines(), f"{path}: a segment lacks its two ends")
    if lines.GetNumberOfPoints():
        require(np.isfinite(vtk_to_numpy(lines.GetPoints().GetData())).all(), f"{path}: a point is not finite")


def logged_volumes(folder):
    """The volume at each time. history.csv starts after the first step, so t = 0 comes from the summary."""
    with open(folder / "history.csv", newline="") as file:
        rows = csv.DictReader(line for line in file if line.endswith("\n"))
        volumes = {float(row["time"]): float(row["volume"]) for row in rows}
    if (folder / "summary.json").exists():
        volumes[0.0] = json.loads((folder / "summary.json").read_text(encoding="utf-8"))["volume"]["initial"]
    return volumes


def check_run(folder):
    """Checks every series and returns the number of frames."""
    fields = read_index(folder / "fields.pvd")
    volumes = logged_volumes(folder)
    lines = json.loads((folder / "run.json").read_text(encoding="utf-8")).get("lines", {})
    for time, path in fields:
        volume = check_fields(path, lines.get("symmetry") == "Axisymmetric")
        if time == 0 and time not in volumes:
            continue
        require(time in volumes, f"{path}: history.csv has no row at t = {time!r}")
        require(
            abs(volume - volumes[time]) <= VOLUME_TOLERANCE * abs(volumes[time]),
            f"{path} holds the volume {volume:.17g}, but {volumes[time]:.17g} was logged at t = {time!r}",
        )
    surface = read_index(folder / "surface.pvd")
    if (folder / "summary.json").exists():  # A killed run may have stopped between two indexes.
        require([t for t, _ in surface] == [t for t, _ in fields], "surface.pvd and fields.pvd differ in times")
    plates = read_index(folder / "plates.pvd") if (folder / "plates.pvd").exists() else []
    bodies = read_index(folder / "bodies.pvd") if (folder / "bodies.pvd").exists() else []
    for _, path in surface + plates + bodies:
        check_segments(path)
    return len(fields)


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] in ("-h", "--help"):
        sys.exit(__doc__)
    try:
        print(f"{sys.argv[1]}: VTK read all {check_run(Path(sys.argv[1]))} frames, and their volumes match")
    except (Fault, OSError, ElementTree.ParseError) as fault:
        sys.exit(f"error: {fault}")
