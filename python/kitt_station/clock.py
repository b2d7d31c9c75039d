"""With --fast, a sleep leaps. Python's clocks then run at the real rate, and are set ahead by all that was leapt."""

import time
from collections.abc import Callable

_real_counter, _real_sleep = time.perf_counter, time.sleep
_leapt = 0.0
#: The real counter's value at the station's time 0. None while time does not leap.
_origin: float | None = None
#: What would have gone on in the background during a sleep.
after_sleep: list[Callable[[], None]] = []


def station_time() -> float | None:
    return None if _origin is None else _real_counter() + _leapt - _origin


def follow(now: float | None) -> None:
    """Takes the station's time from a reply, which has none when the run is in real time."""
    global _leapt, _origin
    if now is None:
        _origin = None
    elif _origin is None:
        _origin = _real_counter() + _leapt - now
    else:
        _leapt = _origin + now - _real_counter()


def take_over(leap: Callable[[float], None]) -> None:
    """Replaces the clocks of `time` and `datetime`. It must come before the program imports them."""

    def sleep(seconds: float) -> None:
        if _origin is None or not seconds > 0:
            return _real_sleep(seconds)
        leap(seconds)
        for catch_up in after_sleep:
            catch_up()

    def set_ahead(name: str) -> None:
        real, real_ns = getattr(time, name), getattr(time, f"{name}_ns")
        setattr(time, name, lambda: real() + _leapt)
        setattr(time, f"{name}_ns", lambda: real_ns() + round(1e9 * _leapt))

    time.sleep = sleep  # type: ignore[assignment]
    for name in ("time", "monotonic", "perf_counter"):
        set_ahead(name)
    _set_datetime_ahead()


def _set_datetime_ahead() -> None:
    """`datetime` is written in C. A subclass would upset libraries that extend it, so its own `now` is replaced."""
    import ctypes
    import gc
    from datetime import datetime

    attributes = gc.get_referents(datetime.__dict__)[0]
    attributes["now"] = classmethod(lambda cls, tz=None: cls.fromtimestamp(time.time(), tz))
    ctypes.pythonapi.PyType_Modified(ctypes.py_object(datetime))
