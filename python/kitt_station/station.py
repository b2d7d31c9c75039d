"""The names of `import kitt`."""

import os
import shutil
import subprocess
import sys
import tempfile
import weakref
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from . import link, program

SERVER = Path(__file__).parents[2] / "dist" / "bundle" / "python-process.js"
#: The station's process may need this many seconds to stop the car and hear it confirm.
LONGEST_CLOSE = 15


def _start_server() -> tuple["subprocess.Popen[str]", link.Link]:
    node = shutil.which(os.environ.get("KITT_NODE", "node")) or shutil.which("node")
    if node is None:
        raise link.JobError("Node.js was not found. In a terminal where kitt works, run: kitt python")
    process = subprocess.Popen([node, SERVER], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    address = process.stdout.readline().strip() if process.stdout else ""
    if not address:
        raise link.JobError(f"{node} could not start the station. It needs Node.js 20.19 or later.")
    return process, link.Link(address)


def _end_server(process: "subprocess.Popen[str]", server: link.Link) -> None:
    if link.current is server:
        link.current = None
    process.communicate(timeout=LONGEST_CLOSE)


class Station:
    """Has the prompt's commands, such as `loc()` and `goto(x, y, race=True)`. `print(station.help())` lists them."""

    def __init__(self, station: link.Link, process: "subprocess.Popen[str] | None" = None) -> None:
        self._link = station
        self._end = process and weakref.finalize(self, _end_server, process, station)
        about = station.call("about")
        self._commands = [link.snake_case(name) for name in about.commands]
        self.simulated: bool = about.simulated
        #: The dashboard's address, if it was asked for.
        self.dashboard: str | None = about.get("dashboard")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._commands]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return lambda *args, **options: self._link.call(
            "command", link.camel_case(name), [*args, options] if options else args
        )

    def halt(self) -> None:
        """Stops the car, and ends the command that is running."""
        self._link.call("halt")

    def close(self) -> None:
        """Stops the car, and lets go of its port."""
        _stations.pop(self, None)
        if self._end:
            self._end()

    def __enter__(self) -> "Station":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


#: The open stations, oldest first, with what each has to itself. One that nothing refers to closes.
_stations: "weakref.WeakKeyDictionary[Station, set[str]]" = weakref.WeakKeyDictionary()
_behind_stand_ins: Station | None = None


def _stop_after_failed_cell(result: Any) -> None:
    for station in [] if result.success else list(_stations):
        with suppress(link.JobError):
            station.halt()


def _open(options: dict[str, Any], for_program: bool) -> Station:
    given = {name: value for name, value in options.items() if value is not None}
    # A cell that is run again must get the port and the card, which its last run still has.
    claims = {f"{name} {given[name]}" for name in ("port", "audio") if name in given}
    claims |= {"stand-ins"} if for_program else set()
    for earlier in [station for station, held in _stations.items() if held & claims]:
        earlier.close()
    process, server = _start_server()
    try:
        server.call("open", {"python": sys.executable, **given}, for_program)
    except BaseException:
        _end_server(process, server)
        raise
    station = Station(server, process)
    _stations[station] = claims
    # On Windows, Jupyter's interrupt reaches only the kernel.
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell and _stop_after_failed_cell not in shell.events.callbacks["post_run_cell"]:
        shell.events.register("post_run_cell", _stop_after_failed_cell)
    return station


def connect(**options: Any) -> Station:
    """Starts a station: on the simulator, unless `port=` or `audio=` is given. The options are the flags of `kitt`."""
    if "KITT_STATION" not in os.environ or link.current is None:
        return _open(options, for_program=False)
    if options:
        print("The flags of kitt run have chosen the station, so connect() ignores its options.", file=sys.stderr)
    return Station(link.current)


def use_stand_ins(**options: Any) -> Station:
    """From here on, serial, pyaudio, sounddevice and KITT_Simulator are the station's. The options are `connect`'s."""
    global _behind_stand_ins
    if "KITT_STATION" in os.environ:
        return connect(**options)
    if options.get("fast"):
        raise link.InputError("The stand-ins run fast only under kitt run --fast. Leave out fast=True.")
    station = _behind_stand_ins = _open(options, for_program=True)
    link.current = station._link
    program.put_stand_ins_first()
    return station


@cache
def _locator() -> tuple["subprocess.Popen[str]", link.Link]:
    """The process is kept too, since it ends when its input is closed."""
    return _start_server()


def locate(samples: Any, rate: float, config: Any = None, channels: int | None = None) -> link.Record:
    """The station's fix for an array with a row or a column per microphone. If interleaved, give `channels`."""
    import numpy

    if isinstance(samples, (bytes, bytearray)):
        raise link.InputError('Bytes do not say their type. Convert them, as in numpy.frombuffer(data, "int16").')
    array = numpy.squeeze(samples)
    if array.ndim == 1 and not channels:
        raise link.InputError("The array has one dimension. If it is interleaved, say how: channels=5.")
    if array.ndim == 1 and channels:
        if array.size % channels:
            raise link.InputError(f"The array's {array.size} samples do not divide into {channels} channels.")
        array = array.reshape(-1, channels)
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "samples.npz")
        numpy.savez(path, samples=array, Fs=rate)
        summary: link.Record = (link.current or _locator()[1]).call("locate", path, rate, config)
    return summary


def mark(x: float, y: float) -> None:
    """Draws the program's own estimate on the dashboard and in the report. Without a station it does nothing."""
    if station := link.current or next((each._link for each in reversed(list(_stations))), None):
        station.call("mark", x, y)


def current_task() -> SimpleNamespace:
    """`start` is (x, y, heading), `target` (x, y), and `via` a list of (x, y). What was not given is None, or empty."""
    task = link.call("task") if link.current else {}
    start, target = task.get("start"), task.get("target")
    return SimpleNamespace(
        start=start and (start.x, start.y, start.get("heading")),
        target=target and (target.x, target.y),
        via=[(point.x, point.y) for point in task.get("via", [])],
    )
