"""The fields at one moment."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, repr=False)
class Frame:
    """Values at the cells' centres, indexed `[j, i]` from the bottom left, and zero in dry cells."""

    time: float
    x: NDArray[np.float64]
    """The centre of each column."""
    y: NDArray[np.float64]
    """The centre of each row."""
    fraction: NDArray[np.float64]
    """The share of the whole cell that is liquid."""
    solid: NDArray[np.float32]
    """The share of the whole cell that is solid."""
    pressure: NDArray[np.float64]
    """Gauge pressure. In a dry cell it is that of any trapped air."""
    velocity: NDArray[np.float64]
    """u and v, along a last axis."""
    alpha: NDArray[np.float32]
    """The share of donor cell in the advection."""
    diffusion: NDArray[np.float32]
    """The diffusivities ux, uy, vx and vy, along a last axis."""
    dissipation: NDArray[np.float32]
    """The power per unit volume that the scheme takes from the flow."""
    dt_limit: NDArray[np.float32]
    """The largest stable step, or zero where nothing limits it."""
    limiter: NDArray[np.uint8]
    """The code of the limit that sets `dt_limit`."""
    x_lines: NDArray[np.float64]
    """The grid lines that bound the columns."""
    y_lines: NDArray[np.float64]
    """The grid lines that bound the rows."""
    volume: NDArray[np.float64]
    """That of every cell, wet or dry: per unit width, or of the whole ring round an axis."""
    plates: NDArray[np.float64]
    """The plates and arcs where they stand, as segments indexed `[segment, end, axis]`."""
    bodies: NDArray[np.float64]
    """The outlines of the solids that push liquid aside, in the same form."""
    eddy_viscosity: NDArray[np.float32] | None = None
    """That of the model of turbulence, or `None` in a laminar run."""

    def __repr__(self) -> str:
        return f"<Frame of {len(self.x)} by {len(self.y)} cells at t = {self.time} s>"
