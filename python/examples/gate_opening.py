"""Finds the opening at which a gate under 1 m of water passes 0.4 m²/s."""

from functools import cache

from scipy.optimize import brentq

import tailwater

WANTED = 0.4

GATE = {
    "title": "Free flow under a gate",
    "parameters": {"head": 1.0, "opening": 0.2},
    "domain": {"x": (-2, 1), "y": (0, 1.2), "cells": (120, 48)},
    "boundaries": {"left": {"Level": "head"}, "right": "Outflow"},
    "solids": [{"name": "gate", "shape": {"Plate": {"from": (0, "opening"), "to": (0, 1.2)}}}],
    "liquid": [{"shape": {"Box": {"x": (-2, 0), "y": (0, "head")}}, "velocity": (WANTED, 0)}],
    "time": {"end": 8},
    "output": {"fields": False, "average": (4, 8)},
    "probes": [{"Discharge": {"name": "q", "x": -0.5}}],
}


@cache
def discharge(opening: float) -> float:
    result = tailwater.run(GATE, set={"parameters.opening": opening}, out="out/gate_opening")
    print(f"{opening:.4f} m passes {result.means['q']:.4f} {result.units['q']}")
    return result.means["q"]


if __name__ == "__main__":
    opening = brentq(lambda opening: discharge(opening) - WANTED, 0.12, 0.25, xtol=0.001)
    print(f"The opening is {opening:.3f} m")
