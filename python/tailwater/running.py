"""Runs a case to its end."""

import os
import sys
import warnings
from collections.abc import Mapping
from pathlib import Path

from . import _case, _native
from .errors import TailwaterWarning
from .result import Result

_BAR = "{percentage:3.0f}% {bar} t = {n:.4g} of {total:.4g} s, {remaining} left"


def run(
    case: _case.Source,
    set: _case.Changes | None = None,
    out: str | os.PathLike[str] | None = None,
    *,
    resume: bool = False,
    start_from: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Result:
    """Runs a case file or a dict as the command line would, and opens its results.

    Args:
        case: The path of a case file, or its fields as a dict.
        set: Changes to the case, as `{"parameters.head": 0.6}` or `["parameters.head=0.6"]`.
        out: The folder for the results: by default `out/` and the file's stem, or `out/case` for a dict.
        resume: Whether to go on from the folder's checkpoint.
        start_from: The folder of a run, on any grid, whose last state this one begins from.
        threads: By default one for each core. No result depends on it.
        progress: Whether to show a bar. By default a terminal and a notebook get one.

    Ctrl-C saves a checkpoint and raises `KeyboardInterrupt`. A run that blows up returns as `unstable`.
    """
    from tqdm.auto import tqdm  # It takes longer to import than the rest of the package.

    checked, count = _case.load(case, set), _case.thread_count(threads)
    if out is None:
        out = Path("out", "case" if isinstance(case, Mapping) else Path(case).stem)
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    with tqdm(total=checked.end, bar_format=_BAR, disable=not progress, leave=False) as bar:

        def observe(time: float, news: list[str]) -> None:
            bar.update(time - bar.n)
            for message in news:
                warnings.warn(message, TailwaterWarning, stacklevel=3)

        source = None if start_from is None else Path(start_from)
        _native.run(checked, Path(out), resume, source, count, observe)
    return Result(out)
