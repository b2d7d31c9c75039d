"""The names of `import kitt`."""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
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


class Station:
    """Has the prompt's commands, such as `loc()` and `goto(x, y, race=True)`. `print(station.help())` lists them."""

    def __init__(self, station: link.Link, process: "subprocess.Popen[str] | None" = None) -> None:
        self._link, self._process = station, process
        about = station.call("about")
        self.simulated: bool = about.simulated
        #: The dashboard's address, if it was asked for.
        self.dashboard: str | None = about.get("dashboard")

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
        if self._process and self._process.returncode is None:
            self._process.communicate(timeout=LONGEST_CLOSE)

    def __enter__(self) -> "Station":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _stop_after_failed_cell(self, result: Any) -> None:
        if not result.success:
            with suppress(link.JobError):
                self.halt()


def _open(options: dict[str, Any], for_program: bool) -> Station:
    process, server = _start_server()
    try:
        given = {name: value for name, value in options.items() if value is not None}
        server.call("open", {"python": sys.executable, **given}, for_program)
    except BaseException:
        process.communicate()
        raise
    station = Station(server, process)
    atexit.register(station.close)
    # On Windows, Jupyter's interrupt reaches only the kernel.
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell:
        shell.events.register("post_run_cell", station._stop_after_failed_cell)
    return station


def connect(**options: Any) -> Station:
    """Starts a station: on the simulator, unless `port=` or `audio=` is given. The options are the flags of `kitt`."""
    if "KITT_STATION" not in os.environ or link.current is None:
        return _open(options, for_program=False)
    if options:
        print("The flags of kitt run have chosen the station, so connect() ignores its options.", file=sys.stderr)
    return Station(link.current)


_behind_stand_ins: list[Station] = []


def use_stand_ins(**options: Any) -> Station:
    """From here on, serial, pyaudio, sounddevice and KITT_Simulator are the station's. The options are `connect`'s."""
    if "KITT_STATION" in os.environ:
        return connect(**options)
    if options.get("fast"):
        raise link.InputError("The stand-ins run fast only under kitt run --fast. Leave out fast=True.")
    while _behind_stand_ins:
        _behind_stand_ins.pop().close()
    station = _open(options, for_program=True)
    _behind_stand_ins.append(station)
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

    array = numpy.asarray(samples)
    if array.ndim == 1 and channels is None:
        raise link.InputError("The array has one dimension. If it is interleaved, say how: channels=5.")
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "samples.npy")
        numpy.save(path, array.reshape(-1, channels) if array.ndim == 1 and channels else array)
        summary: link.Record = (link.current or _locator()[1]).call("locate", path, rate, config)
    return summary


def mark(x: float, y: float) -> None:
    """Draws the program's own estimate on the dashboard and in the report. Without a station it does nothing."""
    if link.current:
        link.call("mark", x, y)


def current_task() -> SimpleNamespace:
    """`start` is (x, y, heading), `target` (x, y), and `via` a list of (x, y). What was not given is None, or empty."""
    task = link.call("task") if link.current else {}
    start, target = task.get("start"), task.get("target")
    return SimpleNamespace(
        start=start and (start.x, start.y, start.get("heading")),
        target=target and (target.x, target.y),
        via=[(point.x, point.y) for point in task.get("via", [])],
    )
