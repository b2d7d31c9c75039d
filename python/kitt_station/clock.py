"""With --fast, a sleep leaps. Python's clocks then run at the real rate, and are set ahead by all that was leapt."""

import threading
import time
from collections.abc import Callable

_real_counter, _real_sleep, _real_wait = time.perf_counter, time.sleep, threading.Event.wait
_leapt = 0.0
#: The real counter's value at the station's time 0. None while time does not leap.
_origin: float | None = None
#: While time leaps, this work has no thread. It is done whenever the program waits, or asks the time.
background: list[Callable[[], None]] = []


def now() -> float:
    return _real_counter() + _leapt


def station_time() -> float | None:
    return None if _origin is None else now() - _origin


def follow(theirs: float | None) -> None:
    """Takes the station's time from a reply, which has none when the run is in real time."""
    global _leapt, _origin
    if theirs is None:
        _origin = None
    elif _origin is None:
        _origin = now() - theirs
    else:
        _leapt = _origin + theirs - _real_counter()


def catch_up() -> None:
    for work in background:
        work()


def take_over(leap: Callable[[float], None]) -> None:
    """Replaces the clocks of `time` and `datetime`. It must come before the program imports them."""

    def sleep(seconds: float) -> None:
        (leap if _origin is not None and seconds > 0 else _real_sleep)(seconds)
        catch_up()

    def wait(self: threading.Event, timeout: float | None = None) -> bool:
        """While time leaps, there is no other thread to set the event."""
        if _origin is not None and timeout is not None and not self.is_set():
            sleep(max(0, timeout))
            return self.is_set()
        return _real_wait(self, timeout)

    def set_ahead(real: Callable[[], float], in_its_unit: Callable[[float], float]) -> Callable[[], float]:
        def read() -> float:
            catch_up()
            return real() + in_its_unit(_leapt)

        return read

    replacements: dict[str, Callable[..., object]] = {"sleep": sleep}
    for name in ("time", "monotonic", "perf_counter"):
        replacements[name] = set_ahead(getattr(time, name), float)
        replacements[f"{name}_ns"] = set_ahead(getattr(time, f"{name}_ns"), lambda seconds: round(1e9 * seconds))
    # Like a built-in function, a static method gets no `self` where a class keeps it as an attribute.
    vars(time).update({name: staticmethod(function) for name, function in replacements.items()})
    threading.Event.wait = wait  # type: ignore[method-assign]
    _set_datetime_ahead()


def _set_datetime_ahead() -> None:
    """`datetime` is written in C. A subclass would upset libraries that extend it, so its own `now` is replaced."""
    import ctypes
    import gc
    from datetime import datetime

    attributes = gc.get_referents(datetime.__dict__)[0]
    attributes["now"] = classmethod(lambda cls, tz=None: cls.fromtimestamp(time.time(), tz))
    ctypes.pythonapi.PyType_Modified(ctypes.py_object(datetime))
