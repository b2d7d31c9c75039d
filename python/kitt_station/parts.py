"""`--use mine.py`: loads a team's file, and answers the station's calls of its parts."""

import os
import sys
import time
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from typing import Any

from .link import Link, Record
from .program import describe, place_of

KINDS = ("localizer", "planner", "controller")
#: The fields that are lists of points, and the columns of their rows.
COLUMNS = {"microphones": ("x", "y", "z"), "path": ("x", "y"), "obstacles": ("x", "y", "radius")}

if has_numpy := find_spec("numpy") is not None:
    import numpy


def with_rows(fields: Record) -> Record:
    for name, columns in COLUMNS.items():
        if name in fields:
            rows = [[point[column] for column in columns] for point in fields[name]]
            fields[name] = numpy.array(rows, float).reshape(-1, len(columns)) if has_numpy else rows
    if "channels" in fields:
        fields["channels"] = numpy.stack(fields.channels)
    if "goal" in fields:
        fields.goal.setdefault("heading", None)
    return fields


def as_points(path: Any) -> Any:
    """A planner may give rows or dicts, and may put them under "path"."""
    path = path.get("path", path) if isinstance(path, dict) else path
    if not isinstance(path, (list, tuple)) and not getattr(path, "ndim", 0):
        return path
    return [point if isinstance(point, dict) else {"x": point[0], "y": point[1]} for point in path]


def load(path: str) -> Any:
    spec = spec_from_file_location(os.path.splitext(os.path.basename(path))[0], path)
    assert spec and spec.loader
    module = module_from_spec(spec)
    sys.modules.setdefault(spec.name, module)
    spec.loader.exec_module(module)
    return module


def serve(path: str) -> None:
    station = Link(os.environ.pop("KITT_STATION"))
    station.end_with_station()
    sys.path.insert(0, os.path.dirname(path))
    answer: dict[str, Any]
    try:
        module = load(path)
        answer = {"result": [kind for kind in KINDS if callable(getattr(module, kind, None))], "milliseconds": 0}
        if "localizer" in answer["result"]:
            __import__("numpy")
    except Exception as error:
        answer = {"thrown": describe(error), "place": place_of(error, path)}
    while True:
        call = station.call("next", answer)
        try:
            fields = with_rows(call.input)
            start = time.perf_counter()
            result = getattr(module, call.kind)(fields)
            milliseconds = 1000 * (time.perf_counter() - start)
            answer = {"result": as_points(result) if call.kind == "planner" else result, "milliseconds": milliseconds}
        except Exception as error:
            answer = {"thrown": describe(error), "place": place_of(error, path)}


if __name__ == "__main__":
    serve(sys.argv[1])
