"""A flow that is stepped by hand."""

import math
import os
import warnings
from pathlib import Path

from . import _case, _native
from .errors import TailwaterWarning
from .frame import Frame


class Simulation:
    """The flow of a case file or a dict, from t = 0 on. It writes nothing, and may go beyond `time.end`.

    `set`, `start_from` and `threads` are as for `run`. One thread of Python's may use it at a time.
    """

    def __init__(
        self,
        case: _case.Source,
        set: _case.Changes | None = None,
        *,
        start_from: str | os.PathLike[str] | None = None,
        threads: int | None = None,
    ) -> None:
        checked = _case.load(case, set)
        source = None if start_from is None else Path(start_from)
        self._flow = _native.Flow(checked, source, _case.thread_count(threads))
        self._case_warnings = checked.warnings()
        self._told: list[str] = []
        self._pass_on_news()

    @property
    def time(self) -> float:
        """The time that the flow has reached."""
        return self._flow.time

    @property
    def steps(self) -> int:
        """The steps taken so far."""
        return self._flow.steps

    @property
    def probes(self) -> dict[str, float]:
        """The probes' readings now, by the names of their columns."""
        return dict(self._flow.probes())

    def advance(self, until: float) -> None:
        """Steps to exactly the time `until`. Ctrl-C stops it after a whole step, from which it can go on."""
        if not self.time <= until < math.inf:
            raise ValueError(f"cannot advance to t = {until}: give a finite time from t = {self.time} on")
        self._flow.advance(until, None)
        self._pass_on_news()

    def step(self) -> None:
        """Takes one step, of the length that the case's `time.step` gives."""
        self._flow.advance(math.inf, 1)
        self._pass_on_news()

    def frame(self) -> Frame:
        """A copy of the fields now."""
        return self._flow.frame()

    def _pass_on_news(self) -> None:
        cautions, diagnoses = self._flow.news()
        for message in self._case_warnings + cautions + diagnoses:
            if message not in self._told:
                self._told.append(message)
                warnings.warn(message, TailwaterWarning, stacklevel=3)
