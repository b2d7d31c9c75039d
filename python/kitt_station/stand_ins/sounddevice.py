"""Stands in for sounddevice, for input. Whatever device is named, it is the field's card."""

import threading
import time
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy

from kitt_station import card, clock, link

__version__ = "0.5.5"
__getattr__ = link.lacking("sounddevice")


class PortAudioError(Exception):
    def __str__(self) -> str:
        return f"{self.args[0]} [PaErrorCode {self.args[1]}]" if len(self.args) > 1 else super().__str__()


class CallbackStop(Exception):
    pass


class CallbackAbort(Exception):
    pass


class CallbackFlags(str):
    """No flag is ever set, so it is empty and false."""

    input_underflow = input_overflow = output_underflow = output_overflow = priming_output = False


class DeviceList(tuple[dict[str, Any], ...]):
    def __repr__(self) -> str:
        line = "{} {index} {name}, " + card.HOST_API + " ({max_input_channels} in, 0 out)"
        return "\n".join(line.format(">" if each["index"] == card.DEFAULT_DEVICE else " ", **each) for each in self)


class _Default:
    """A pair holds the setting for input, and then that for output."""

    PAIRS = {
        "device": card.DEFAULT_DEVICE,
        "channels": None,
        "dtype": "float32",
        "latency": "high",
        "extra_settings": None,
    }
    device: Any
    channels: Any
    dtype: Any

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        vars(self).update({name: [value, value] for name, value in self.PAIRS.items()})
        self.samplerate: float | None = None
        self.blocksize = 0

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in (*self.PAIRS, "samplerate", "blocksize", "clip_off", "dither_off", "never_drop_input"):
            raise AttributeError(f"'default' object has no attribute {name!r}")
        if name in self.PAIRS:
            value = list(value) if isinstance(value, (list, tuple)) else [value, value]
        vars(self)[name] = value


default = _Default()


def _error(code: int, prefix: str = "") -> PortAudioError:
    return PortAudioError(prefix + card.ERRORS[code], code)


def query_devices(device: int | str | None = None, kind: str | None = None) -> Any:
    if device is None and kind is None:
        return DeviceList(query_devices(index) for index in range(len(card.NAMES)))
    index = device if isinstance(device, int) else card.DEFAULT_DEVICE
    if index < 0:
        raise PortAudioError(f"Error querying device {index}")
    latencies = {
        f"default_{level}_{way}_latency": card.LATENCY for level in ("low", "high") for way in ("input", "output")
    }
    about = {"name": card.name_of(index), "index": index, "hostapi": 0, "max_input_channels": card.INPUTS}
    return {**about, "max_output_channels": 0, **latencies, "default_samplerate": card.DEFAULT_RATE}


def query_hostapis(index: int | None = None) -> Any:
    defaults = {"default_input_device": card.DEFAULT_DEVICE, "default_output_device": -1}
    host_api = {"name": card.HOST_API, "devices": list(range(len(card.NAMES))), **defaults}
    return (host_api,) if index is None else host_api


def check_input_settings(device: Any = None, channels: Any = None, dtype: Any = None, **others: Any) -> None:
    InputStream(channels=channels, dtype=dtype, **others)


def sleep(msec: int) -> None:
    time.sleep(msec / 1000)


class InputStream:
    __getattr__ = link.lacking("sounddevice.InputStream")
    latency = card.LATENCY

    def __init__(
        self,
        samplerate: float | None = None,
        blocksize: int | None = None,
        device: Any = None,
        channels: int | None = None,
        dtype: Any = None,
        latency: Any = None,
        extra_settings: Any = None,
        callback: Callable[..., object] | None = None,
        finished_callback: Callable[[], object] | None = None,
        clip_off: Any = None,
        dither_off: Any = None,
        never_drop_input: Any = None,
    ) -> None:
        self.samplerate = float(samplerate or default.samplerate or card.DEFAULT_RATE)
        self.channels: int = (default.channels[0] or card.INPUTS) if channels is None else channels
        self.dtype = numpy.dtype(dtype or default.dtype[0]).name
        self.blocksize, self.device = blocksize or default.blocksize, query_devices(device, "input")["index"]
        if self.dtype not in card.SAMPLE_SIZES:
            raise ValueError("Invalid input sample format")
        if refusal := card.refusal(self.samplerate, self.channels):
            raise _error(refusal, "Error opening InputStream: ")
        self.samplesize = card.SAMPLE_SIZES[self.dtype]
        stream = self._input = card.Input(self.samplerate, self.channels, self.dtype, self.blocksize)

        def call_back(samples: bytes) -> bool:
            assert callback
            taken, now = stream.times()
            times = SimpleNamespace(inputBufferAdcTime=taken, currentTime=now, outputBufferDacTime=0.0)
            try:
                callback(self._as_array(samples), stream.block, times, CallbackFlags())
            except (CallbackStop, CallbackAbort):
                return False
            return True

        stream.on_block, stream.on_finish = call_back if callback else None, finished_callback

    active = property(lambda self: self._input.is_active)
    stopped = property(lambda self: self._input.is_stopped)
    closed = property(lambda self: self._input.is_closed)
    read_available = property(lambda self: self._input.available)
    time = property(lambda self: self._input.times()[1])

    def start(self) -> None:
        if self.closed:
            raise _error(card.CLOSED, "Error starting stream: ")
        self._input.start()

    def stop(self, ignore_errors: bool = True) -> None:
        self._input.stop()

    abort = stop

    def close(self, ignore_errors: bool = True) -> None:
        self._input.close()

    def __enter__(self) -> "InputStream":
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def read(self, frames: int) -> tuple[Any, bool]:
        if problem := self._input.why_unreadable():
            raise _error(problem)
        return self._as_array(self._input.read(frames)), False

    def _as_array(self, samples: bytes) -> Any:
        return numpy.frombuffer(bytearray(samples), self.dtype).reshape(-1, self.channels)


class _Recording:
    """Fills its array in the background. While time leaps there is no thread, and `clock.catch_up` fills it."""

    def __init__(self, out: Any, columns: list[int], **settings: Any) -> None:
        self.out, self.columns, self.filled = out, columns, 0
        self.has_thread = clock.station_time() is None
        dtype = "float32" if out.dtype == "float64" else out.dtype
        callback = self.store if self.has_thread else None
        self.stream = InputStream(channels=max(columns) + 1, dtype=dtype, callback=callback, **settings)
        self.fetched_at, self.fetching = clock.now(), threading.Lock()
        self.stream._input.start(keep=len(out))

    def store(self, block: Any, *_: object) -> None:
        block = block[: len(self.out) - self.filled, self.columns]
        self.out[self.filled : self.filled + len(block)] = block
        self.filled += len(block)
        if self.filled == len(self.out):
            self.stream.close()

    def fetch(self, to_the_end: bool = False) -> None:
        # Its own calls to the station would bring it here again.
        if self.has_thread or not self.stream.active or not self.fetching.acquire(blocking=False):
            return
        try:
            frames = min(len(self.out) - self.filled, len(self.out) if to_the_end else self.stream.read_available)
            self.store(self.stream._as_array(self.stream._input.read(frames, is_live=False)))
        finally:
            self.fetched_at = clock.now()
            self.fetching.release()


def _catch_up() -> None:
    for recording in _recordings:
        if clock.now() > recording.fetched_at + card.LATENCY:
            recording.fetch()


_recordings: list[_Recording] = []
clock.background.append(_catch_up)


def rec(
    frames: int | None = None,
    samplerate: float | None = None,
    channels: int | None = None,
    dtype: Any = None,
    out: Any = None,
    mapping: Any = None,
    blocking: bool = False,
    **settings: Any,
) -> Any:
    stop()
    channels = out.shape[1] if out is not None else channels or default.channels[0]
    if channels is None and mapping is None:
        raise TypeError("Unable to determine number of input channels")
    columns = list(range(channels or 0)) if mapping is None else list(numpy.atleast_1d(mapping) - 1)
    if out is None and not isinstance(frames, (int, numpy.integer)):
        raise TypeError("frames must be specified" if frames is None else "'frames' must be an integer")
    if out is None:
        out = numpy.zeros((frames or 0, len(columns)), dtype or default.dtype[0])
    _recordings.append(_Recording(out, columns, samplerate=samplerate, **settings))
    if blocking:
        wait()
    return out


def wait(ignore_errors: bool = True) -> None:
    for recording in _recordings:
        recording.fetch(to_the_end=True)
        while recording.stream.active:
            time.sleep(0.002)


def stop(ignore_errors: bool = True) -> None:
    while _recordings:
        _recordings[0].fetch()
        _recordings.pop().stream.close()
