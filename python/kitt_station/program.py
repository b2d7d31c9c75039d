"""Prepares the interpreter for a team's program: the stand-ins, the clocks, and telling the station how it ends."""

import atexit
import os
import sys
import threading
import traceback
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any

from . import clock, link

LIBRARIES = ("serial", "pyaudio", "sounddevice", "KITT_Simulator")
#: Packages that pip knows by another name than their module's.
PIP_NAMES = {"cv2": "opencv-python", "PIL": "pillow", "sklearn": "scikit-learn", "yaml": "pyyaml"}
#: Python's audit events that show that a program does several things at once. Python 3.10 has none for a thread.
CONCURRENCY = {"os.fork": "a second process", "sys.set_asyncgen_hook_firstiter": "an asyncio loop"}


class StandInFinder:
    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        folder = os.path.join(os.path.dirname(__file__), "stand_ins")
        return PathFinder.find_spec(name, [folder]) if name in LIBRARIES else None


def put_stand_ins_first() -> None:
    """Ahead of every installed or local copy, also one that has been imported."""
    if StandInFinder in sys.meta_path:
        return
    sys.meta_path.insert(0, StandInFinder)
    for name in [name for name in sys.modules if name.split(".")[0] in LIBRARIES]:
        del sys.modules[name]


def describe(error: BaseException, place: str | None = None) -> str:
    text = f"{type(error).__name__}{f' at {place}' if place else ''}: {error}".rstrip(":. ") + "."
    if not isinstance(error, ModuleNotFoundError) or not error.name:
        return text
    package = error.name.split(".")[0]
    if package in LIBRARIES:
        return f"{text} KITT Station's stand-in lacks it."
    install = f'"{sys.executable}" -m pip install {PIP_NAMES.get(package, package)}'
    return f"{text} Install it with: {install}, or choose another Python with --python."


def place_of(error: BaseException, main: str) -> str | None:
    """The innermost line of the team's own files, which are those in and below the folder of `main`."""
    folder, place = os.path.join(os.path.dirname(main), ""), None
    libraries = (os.path.dirname(os.__file__), os.path.dirname(__file__))
    for frame, line in traceback.walk_tb(error.__traceback__):
        path = frame.f_code.co_filename
        if path.startswith(folder) and not path.startswith(libraries) and "site-packages" not in path:
            place = f"{path.removeprefix(folder)}:{line}"
    return place


def tell(op: str, *args: Any) -> None:
    with suppress(link.JobError):
        link.call(op, *args)


def start() -> None:
    station = link.current = link.Link(os.environ["KITT_STATION"])
    station.end_with_station()
    put_stand_ins_first()
    is_first = station.call("hello")
    if clock.station_time() is not None:
        clock.take_over(lambda seconds: station.call("sleep", seconds))
        leave_fast_time_for_concurrency()
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=station.end_with_station)
    if not is_first:
        return
    main = os.path.abspath(sys.argv[0])

    def on_error(kind: type[BaseException], error: BaseException, frames: Any) -> None:
        tell("raised", describe(error, place_of(error, main)))
        sys.__excepthook__(kind, error, frames)

    def on_thread_error(details: Any) -> None:
        tell("raised", None)
        threading.__excepthook__(details)

    sys.excepthook, threading.excepthook = on_error, on_thread_error
    atexit.register(tell, "exiting")


def leave_fast_time_for_concurrency() -> None:
    """One task's sleep must not leap over another's work."""

    def leave(cause: str | None) -> None:
        if cause and clock.station_time() is not None:
            tell("concurrent", cause)

    def start_thread(self: threading.Thread, start: Any = threading.Thread.start) -> None:
        leave("a thread")
        start(self)

    sys.addaudithook(lambda event, _: leave(CONCURRENCY.get(event)))
    threading.Thread.start = start_thread  # type: ignore[method-assign]
