"""Opens the Tailwater run in this script's folder in ParaView, coloured by speed, with the void hidden.

    paraview --script=view.py       in the application
    pvpython view.py                in a plain window
    pvpython view.py picture.png    as a picture of the last frame
"""

import json
import os
import sys

from paraview import simple


def script_path():
    """Where the application sets no __file__, its command line tells, or else the working folder."""
    candidates = [globals().get("__file__", "")]
    try:
        with open("/proc/self/cmdline", errors="surrogateescape") as arguments:
            candidates += [word.replace("--script=", "", 1) for word in arguments.read().split("\0")]
    except OSError:
        pass
    return os.path.abspath(next((path for path in candidates if path.endswith(".py")), "view.py"))


FOLDER = os.path.dirname(script_path())
INK = [0.11, 0.14, 0.19]


def open_series(name):
    path = os.path.join(FOLDER, name + ".pvd")
    return simple.PVDReader(registrationName=name, FileName=path) if os.path.exists(path) else None


def half_full(source, array, name):
    """The cells in which `array` is at least one half."""
    cells = simple.Threshold(registrationName=name, Input=source, Scalars=["CELLS", array])
    cells.LowerThreshold, cells.UpperThreshold = 0.5, 1e30
    return cells


def show_plain(source, view, colour, **properties):
    display = simple.Show(source, view, **properties)
    display.ColorArrayName = ["POINTS", ""]
    display.AmbientColor = display.DiffuseColor = colour
    display.Ambient, display.Diffuse = 1, 0


def show_liquid(fields, view, units):
    share = simple.Calculator(registrationName="liquid share", Input=fields, AttributeType="Cell Data")
    share.ResultArrayName, share.Function = "share", "fraction / (1.000001 - solid)"
    display = simple.Show(half_full(share, "share", "liquid"), view)
    display.Ambient, display.Diffuse = 1, 0
    simple.ColorBy(display, ("CELLS", "velocity", "Magnitude"))
    display.RescaleTransferFunctionToDataRange(False, True)
    display.SetScalarBarVisibility(view, True)
    colours = simple.GetColorTransferFunction("velocity")
    for preset in ("Viridis (matplotlib)", "Viridis"):  # Its name depends on the version.
        if simple.servermanager.vtkSMTransferFunctionPresets.GetInstance().HasPreset(preset):
            colours.ApplyPreset(preset, True)
    bar = simple.GetScalarBar(colours, view)
    bar.Title, bar.ComponentTitle = "Speed, " + ("ft/s" if units == "feet" else "m/s"), ""
    bar.TitleColor = bar.LabelColor = INK
    bar.Orientation, bar.WindowLocation, bar.RangeLabelFormat = "Horizontal", "Lower Center", bar.LabelFormat


def look_at(bounds, view):
    (left, right), (bottom, top) = bounds
    width, height = view.ViewSize
    # The colour bar takes the bottom fifth of the window.
    half_height = 0.53 * max((top - bottom) / 0.8, (right - left) * height / width)
    centre = [(left + right) / 2, (bottom + top) / 2 - 0.15 * half_height]
    view.InteractionMode, view.CameraParallelProjection, view.CameraParallelScale = "2D", 1, half_height
    view.CameraFocalPoint, view.CameraPosition = centre + [0], centre + [4 * half_height]
    view.CameraViewUp = [0, 1, 0]


def main():
    fields = open_series("fields")
    if fields is None:
        raise RuntimeError(f"There is no fields.pvd in {FOLDER}. Start ParaView in the folder of a run with frames.")
    with open(os.path.join(FOLDER, "run.json"), encoding="utf-8") as file:
        run = json.load(file)
    in_application = simple.GetActiveView() is not None
    view = simple.GetActiveViewOrCreate("RenderView")
    if not in_application:
        view.ViewSize = [1280, 720]
    view.UseColorPaletteForBackground, view.Background, view.OrientationAxesVisibility = 0, [1, 1, 1], 0
    scene = simple.GetAnimationScene()
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.GoToLast()

    show_liquid(fields, view, run["units"])
    show_plain(half_full(fields, "solid", "solids"), view, [0.42, 0.44, 0.46])
    show_plain(fields, view, [0.7, 0.73, 0.76], Representation="Outline")
    for name, width in (("surface", 1.5), ("plates", 4), ("bodies", 2.5)):
        lines = open_series(name)
        if lines is not None:
            show_plain(lines, view, INK, LineWidth=width)
    simple.SetActiveSource(simple.FindSource("liquid"))
    simple.Render(view)  # The first render resets the camera.
    look_at(run["grid"]["bounds"], view)
    simple.Render(view)

    if not in_application:
        if len(sys.argv) > 1:
            simple.SaveScreenshot(sys.argv[1], view)
        else:
            simple.Interact(view)


main()
