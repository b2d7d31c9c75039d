import math
from typing import Any

import numpy
import pyaudio

from kitt_station import card, link

__getattr__ = link.lacking("KITT_Simulator.sounddevice_simulator")
_FORMATS = {"float32": pyaudio.paFloat32, "int32": pyaudio.paInt32, "int16": pyaudio.paInt16}


class Stream(pyaudio.Stream):
    def read(self, num_frames: int, exception_on_overflow: bool = False) -> Any:
        """Gives the interleaved samples, and the flag for an overflow."""
        return numpy.frombuffer(bytearray(super().read(int(num_frames))), self._input.format[2]), False


class sounddevice(pyaudio.PyAudio):
    """The course's class in PyAudio's manner. It switches the beacon on."""

    def __init__(self, x: float = 240, y: float = 30, theta: float = math.pi / 2) -> None:
        super().__init__()
        link.call("place", x, y, theta, (x, y, theta) == (240, 30, math.pi / 2))
        link.call("soundBeacon")

    def get_device_info_by_index(self, device_index: int) -> dict[str, Any]:
        name = "Scarlett 18i20" if device_index == card.DEFAULT_DEVICE else card.name_of(device_index)
        return {**super().get_device_info_by_index(device_index), "name": name}

    def open(
        self,
        input_device_index: int | None = None,
        channels: int = 5,
        format: Any = "float32",
        rate: int = 44100,
        input: bool = True,
    ) -> Stream:
        stream = Stream(int(rate), channels, _FORMATS.get(format, format), input)
        self._streams.append(stream)
        return stream
