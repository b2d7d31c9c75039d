"""The field's sound card, behind the stand-ins for PyAudio and sounddevice."""

import operator
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from . import link

#: The names by which programs look for the card. Each of them, and any other index, is the same card.
NAMES = (
    "Focusrite USB ASIO",
    "Scarlett 18i20 USB",
    "Analogue 1 + 2 (Focusrite USB Audio)",
    "Microphone (Scarlett 18i20 USB)",
    "Microphone (AudioBox 1818 VSL)",
)
DEFAULT_DEVICE, INPUTS, DEFAULT_RATE, LATENCY, HOST_API = 1, 18, 44100.0, 0.02, "ASIO"
SAMPLE_SIZES = {"float32": 4, "int32": 4, "int24": 3, "int16": 2, "int8": 1, "uint8": 1}
#: PortAudio's errors.
ERRORS = {
    -9998: "Invalid number of channels",
    -9997: "Invalid sample rate",
    -9996: "Invalid device",
    -9994: "Sample format not supported",
    -9988: "Invalid stream pointer",
    -9983: "Stream is stopped",
    -9977: "Can't read from a callback stream",
}
BAD_CHANNELS, BAD_RATE, BAD_DEVICE, BAD_FORMAT, CLOSED, STOPPED, HAS_CALLBACK = ERRORS


def name_of(index: int) -> str:
    return NAMES[index if index < len(NAMES) else DEFAULT_DEVICE]


def refusal(rate: float, channels: int) -> int | None:
    """The error with which the card refuses a format."""
    if not 1 <= channels <= INPUTS:
        return BAD_CHANNELS
    return None if 8000 <= rate <= 192000 else BAD_RATE


class Input:
    """One stream. `on_block` gets the samples, on a thread, until it returns False."""

    def __init__(self, rate: float, channels: int, sample_type: str, block: int = 0) -> None:
        self.format = (round(rate), channels, sample_type)
        self.block = block or round(LATENCY * rate)
        self.on_block: Callable[[bytes], bool] | None = None
        self.on_finish: Callable[[], object] | None = None
        self.is_active = self.is_closed = False
        self._id: int | None = None
        self._thread: threading.Thread | None = None

    @property
    def is_stopped(self) -> bool:
        return self._id is None

    @property
    def available(self) -> int:
        return 0 if self.is_stopped else int(self._station.call("available", self._id))

    def why_unreadable(self) -> int | None:
        return CLOSED if self.is_closed else STOPPED if self.is_stopped else HAS_CALLBACK if self.on_block else None

    def start(self, keep: int = 0) -> None:
        """`keep` frames are kept, however late they are read."""
        if self._id is not None:
            return
        self._station = link.station()
        self._id, self.is_active = self._station.call("openStream", *self.format, keep), True
        if self.on_block:
            self._thread = threading.Thread(target=self._call_back, args=[self.on_block], daemon=True)
            self._thread.start()

    def read(self, frames: int, is_live: bool = True) -> bytes:
        """As on PulseAudio, an overflow loses sound without any sign. The station's report names it."""
        if operator.index(frames) < 0:
            raise ValueError("negative array length")
        return bytes(self._station.call("readStream", self._id, frames, is_live))

    def stop(self) -> None:
        stream, self._id, self.is_active = self._id, None, False
        if stream is not None:
            with suppress(link.JobError):
                self._station.call("closeStream", stream)
        if self._thread and self._thread is not threading.current_thread():
            self._thread.join()

    def close(self) -> None:
        self.is_closed = True
        self.stop()

    def times(self) -> tuple[float, float]:
        """When the first sample of a block was taken, and now."""
        now = time.monotonic()
        return now - self.block / self.format[0], now

    def _call_back(self, on_block: Callable[[bytes], bool]) -> None:
        try:
            while True:
                samples = self.read(self.block)
                if not self.is_active or not on_block(samples):
                    break
        except link.JobError:
            # A notebook may have closed the station, or replaced it.
            if self._station is link.current:
                raise
        finally:
            self.is_active = False
            if self.on_finish:
                self.on_finish()
