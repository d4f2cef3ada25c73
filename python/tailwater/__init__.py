"""A 2D free-surface flow solver.

`run` computes a case and writes its results, `open` reads those of an earlier run, and a `Simulation` is
stepped by hand.
"""

from ._native import VERSION
from .errors import (
    CaseError,
    OutputError,
    ResumeError,
    SolverError,
    TailwaterError,
    TailwaterWarning,
    UnstableError,
)
from .frame import Frame
from .result import Result, open
from .running import run
from .simulation import Simulation

__version__ = VERSION
__all__ = [
    "CaseError",
    "Frame",
    "OutputError",
    "Result",
    "ResumeError",
    "Simulation",
    "SolverError",
    "TailwaterError",
    "TailwaterWarning",
    "UnstableError",
    "open",
    "run",
]
