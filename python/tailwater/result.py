"""The files of a run, as NumPy arrays."""

import csv
import html
import io
import json
import os
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from .errors import OutputError
from .frame import Frame

Table = dict[str, NDArray[Any]]


class Result:
    """A run in its folder. Each file is read when it is first asked for; a table is a dict of its columns."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.units: dict[str, str] = dict(_native.probe_columns(Path(folder)))
        """The unit of each column of `probes`."""
        self.folder = Path(folder).absolute()

    @cached_property
    def summary(self) -> dict[str, Any]:
        """`summary.json`. A run that was killed or is still going on has none."""
        try:
            return dict(json.loads(self._read("summary.json")))
        except (TypeError, ValueError) as error:
            raise OutputError(f"cannot use {self.folder / 'summary.json'}: {error}") from error

    @cached_property
    def probes(self) -> Table:
        """`time` and each probe's readings, at t = 0 and after each step."""
        # The file's header escapes names that a spreadsheet would take for formulas.
        return self._table("probes.csv", names=["time", *self.units])

    @cached_property
    def means(self) -> dict[str, float]:
        """Each probe's mean over `output.average`. It is empty if the run did not reach such a window."""
        averages = self.summary["probe_averages"] or {"probes": []}
        return {probe["name"]: probe["mean"] for probe in averages["probes"]}

    @cached_property
    def history(self) -> Table:
        """`history.csv`: a row for each step."""
        return self._table("history.csv", text="limit")

    @cached_property
    def profile(self) -> Table:
        """`profile.csv`: the bed, the surface, the discharge and the head along x."""
        return self._table("profile.csv")

    @cached_property
    def walls(self) -> Table:
        """`walls.csv`: the pressure and the shear along each wet solid."""
        return self._table("walls.csv", text="solid")

    @cached_property
    def times(self) -> NDArray[np.float64]:
        """The time of each frame."""
        return np.array(_native.frame_times(self.folder), dtype=np.float64)

    def frame(self, number: int = -1) -> Frame:
        """The fields of a frame, counted from 0, or from the end if negative."""
        count = len(self.times)
        if not -count <= number < count:
            raise IndexError(f"there is no frame {number}; the run in {self.folder} has {count}")
        return _native.stored_frame(self.folder, number % count)

    def report(self) -> Path:
        """The path of `report.html`, which is built if the run has none."""
        path = self.folder / "report.html"
        return (
            path
            if path.is_file() and (self.folder / "summary.json").is_file()
            else _native.build_report(self.folder)
        )

    def __repr__(self) -> str:
        return f"tailwater.open({str(self.folder)!r})"

    def _repr_html_(self) -> str:
        """A notebook shows the report, and keeps it when it is saved."""
        page = html.escape(self.report().read_text(encoding="utf-8"))
        style = "width: 100%; height: 900px; border: 0"
        return f'<iframe title="Tailwater report" srcdoc="{page}" style="{style}"></iframe>'

    def _read(self, name: str) -> str:
        try:
            return (self.folder / name).read_text(encoding="utf-8")
        except (OSError, UnicodeError) as error:
            raise OutputError(
                f"cannot read {self.folder / name}: {getattr(error, 'strerror', error)}"
            ) from error

    def _table(self, name: str, names: list[str] | None = None, text: str = "") -> Table:
        content = self._read(name)
        # A run that was killed may have left half a row.
        rows = csv.reader(io.StringIO(content[: content.rfind("\n") + 1]))
        try:
            columns = list(zip(*rows, strict=True))
            return {
                key: np.array(column[1:], dtype=str if key == text else np.float64)
                for key, column in zip(names or [column[0] for column in columns], columns, strict=True)
            }
        except (ValueError, csv.Error) as error:
            raise OutputError(f"cannot use {self.folder / name}: it is damaged ({error})") from error


def open(folder: str | os.PathLike[str]) -> Result:
    """Opens a run of this or any earlier release, however it has ended."""
    return Result(folder)
