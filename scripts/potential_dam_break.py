#!/usr/bin/env python3
"""A dam break on a dry bed by boundary elements, for tests/validation/data/dry_bed_potential_flow.csv.

usage: scripts/potential_dam_break.py [PANELS] > FILE        (needs NumPy and SciPy)

Water 1 m deep and 7 m long is let go. Points of the surface move with the liquid, and carry the potential by
Bernoulli's equation. Mirror images stand for the bed and the back wall. It prints the surface after one
second.
"""

import sys

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline  # type: ignore[import-untyped]

Points = NDArray[np.complex128]
Values = NDArray[np.float64]

GRAVITY = 9.81
LENGTH = 7.0


def respace(points: Points, potential: Values, panels: int) -> tuple[Points, Values]:
    """Crowds the points towards the tip, and takes out the sawtooth that such methods grow."""
    along = np.concatenate([[0], np.cumsum(abs(np.diff(points)))])
    rest = np.linspace(1, 0, panels + 1)
    places = along[-1] * (1 - 0.25 * rest - 0.75 * rest**2.5)
    points, potential = CubicSpline(along, points)(places), CubicSpline(along, potential)(places)
    points[2:-2] -= 0.3 * np.diff(points, 4) / 16
    potential[2:-2] -= 0.3 * np.diff(potential, 4) / 16
    return points, potential


def panel_velocity(points: Points, potential: Values) -> Points:
    """Green's identity at the middle of each panel gives the normal velocity."""
    start, end = points[:-1], points[1:]
    length = abs(end - start)
    tangent, middle = (end - start) / length, (start + end) / 2
    source, dipole = np.zeros((len(start), len(start))), np.zeros((len(start), len(start)))
    for image in (middle, middle.conj(), -2 * LENGTH - middle.conj(), -2 * LENGTH - middle):
        near, far = (image[:, None] - start) / tangent, (image[:, None] - end) / tangent
        angle = np.angle(far / near)
        if image is middle:
            np.fill_diagonal(angle, 0)
        source += near.real * np.log(abs(near)) - far.real * np.log(abs(far)) - length + near.imag * angle
        dipole += angle
    mean = (potential[:-1] + potential[1:]) / 2
    normal = np.linalg.solve(source, dipole.sum(axis=1) * mean - dipole @ mean)
    return np.asarray(tangent * (np.diff(potential) / length + 1j * normal))


def rates(points: Points, potential: Values) -> tuple[Points, Values]:
    """The velocity of each point, and the rate of its potential."""
    panel, length = panel_velocity(points, potential), abs(np.diff(points))
    velocity = np.empty_like(points)
    velocity[0] = 1j * panel[0].imag
    velocity[1:-1] = (panel[:-1] * length[1:] + panel[1:] * length[:-1]) / (length[1:] + length[:-1])
    if points[-1].real < 0.3:
        # The tip is where the last panel meets the bed.
        side = points[-1] - points[-2]
        velocity[-1] = panel[-1].real - panel[-1].imag * side.real / side.imag
    else:
        # Once it is a thin wedge that is ill-conditioned, and the velocity is extrapolated.
        velocity[-1] = (2 * velocity[-3] - velocity[-5]).real
        velocity[-2] = (velocity[-1] + velocity[-3]) / 2
    return velocity, 0.5 * abs(velocity) ** 2 - GRAVITY * (points.imag - 1)


def main() -> None:
    panels = int(sys.argv[1]) if len(sys.argv) > 1 else 240
    outline = np.concatenate([np.linspace(-LENGTH, 0, 700, endpoint=False) + 1j, np.linspace(1, 0, 101) * 1j])
    points, potential = respace(outline.astype(np.complex128), np.zeros(len(outline)), panels)
    steps = 5 * panels // 2
    for _ in range(steps):
        velocity, rate = rates(points, potential)
        velocity, rate = rates(points + 0.5 * velocity / steps, potential + 0.5 * rate / steps)
        points, potential = respace(points + velocity / steps, potential + rate / steps, panels)
    print("x,depth,u")
    for point, speed in zip(points, velocity, strict=True):
        print(f"{point.real:.4f},{point.imag:.5f},{speed.real:.3f}")


if __name__ == "__main__":
    main()
