"""Turns a file or a dict, and changes to it, into a checked case.

A dict is written as RON, so that it meets the same reader and the same messages as a file.
"""

import numbers
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from . import _native
from .errors import CaseError

Source = str | os.PathLike[str] | Mapping[str, object]
Changes = Mapping[str, object] | Iterable[str]

_TEXT_FIELDS = {"title", "name", "solid", "file"}
_LISTS = {"Polygon", "Profile", "refine", "solids", "liquid", "sources", "probes", "fixed"}
_CHOICE_FIELDS = {
    "units",
    "geometry",
    "shape",
    "wall",
    "motion",
    "advection",
    "turbulence",
    "step",
    "viscosity",
}
# `Outflow` or `Blend(0.1)`. A call of a table, `Q(t)`, looks the same, so only its place tells them apart.
_CHOICE = re.compile(r"[A-Z]\w*(\(.*\))?", re.DOTALL)
# RON that can be no expression, wherever it stands: `None`, `Some(1)`, `Air()` or `Steady(window: 1)`.
_PLAIN_RON = re.compile(r"None|Some\(.*\)|[A-Z]\w*\((.*:.*)?\)", re.DOTALL)
_MOST_THREADS = 1024
_DEEPEST = 32


def load(source: Source, changes: Changes | None) -> _native.Case:
    if isinstance(changes, Mapping):
        overrides = [f"{path}={_ron(value, _segments(str(path)))}" for path, value in changes.items()]
    else:
        overrides = [changes] if isinstance(changes, str) else list(changes or [])
    if isinstance(source, Mapping):
        return _native.Case.parse(_ron(source, []), overrides)
    return _native.Case.load(Path(source), overrides)


def thread_count(threads: int | None) -> int:
    """As the native part takes it: 0 is one for each core."""
    if threads is not None and not 1 <= threads <= _MOST_THREADS:
        raise ValueError(f"threads must be from 1 to {_MOST_THREADS}, not {threads}")
    return threads or 0


def _segments(path: str) -> list[str]:
    """The parts of a path such as `solids[0].shape`."""
    return [segment.strip().rstrip("]") for segment in re.split(r"[.\[]", path)]


def _holds_choice(path: list[str]) -> bool:
    """Whether the schema has an enum at `path`."""
    match path:
        case ["parameters" | "tables", *_]:
            return False
        case ["boundaries" | "probes", _] | ["solids", _, "motion", *_, "fixed", _]:
            return True
        case _:
            return bool(path) and path[-1] in _CHOICE_FIELDS


def _ron(value: object, path: list[str]) -> str:
    field = path[-1] if path else ""
    if len(path) > _DEEPEST:
        raise CaseError(f"{path[0]}: values may be nested at most {_DEEPEST} deep", path[0])
    if hasattr(value, "tolist"):
        value = value.tolist()
    if value is None:
        return "None"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real):
        return repr(float(value)).replace("nan", "NaN")
    if isinstance(value, str | os.PathLike):
        text = os.fspath(value)
        names_a_file = field == "Profile" or ("Survey" in path and field != "units")
        is_text = field in _TEXT_FIELDS or names_a_file or (path[:1] == ["tables"] and len(path) <= 3)
        unquoted = _CHOICE if _holds_choice(path) else _PLAIN_RON
        return text if unquoted.fullmatch(text) and not is_text else _quoted(text)
    if isinstance(value, Mapping):
        return _group(value, path)
    if isinstance(value, list | tuple | range):
        parts = [_ron(part, [*path, str(index)]) for index, part in enumerate(value)]
        is_list = field in _LISTS or path[:-1] == ["tables"]
        return f"[{', '.join(parts)}]" if is_list else f"({', '.join(parts)})"
    dotted = ".".join(path)
    raise CaseError(f"{dotted}: a case cannot hold a value of the type {type(value).__name__}", dotted)


def _group(fields: Mapping[object, object], path: list[str]) -> str:
    parts = {str(key): _ron(value, [*path, str(key)]) for key, value in fields.items()}
    if path in (["parameters"], ["tables"]):
        return "{" + ", ".join(f"{_quoted(name)}: {text}" for name, text in parts.items()) + "}"
    if path and len(parts) == 1 and (choice := next(iter(parts)))[:1].isupper():
        return choice + (parts[choice] if isinstance(fields[choice], Mapping) else f"({parts[choice]})")
    # A line for each field of the case keeps the line that an error shows short.
    return "(" + (", " if path else ",\n").join(f"{key}: {text}" for key, text in parts.items()) + ")"


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'
