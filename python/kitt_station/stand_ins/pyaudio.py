"""Stands in for PyAudio, for input. Whatever device is named, it is the field's card."""

import operator
from collections.abc import Callable
from typing import Any

from kitt_station import card, link

__version__ = "0.2.14"
paFloat32, paInt32, paInt24, paInt16, paInt8, paUInt8 = 1, 2, 4, 8, 16, 32
paContinue, paComplete, paAbort = 0, 1, 2
paInputOverflow, paInputOverflowed, paFramesPerBufferUnspecified, paASIO = 2, -9981, 0, 3
_TYPES = dict(zip((paFloat32, paInt32, paInt24, paInt16, paInt8, paUInt8), card.SAMPLE_SIZES, strict=True))
__getattr__ = link.lacking("pyaudio")


def _error(code: int) -> OSError:
    return OSError(code, "Stream closed" if code == card.CLOSED else card.ERRORS[code])


def get_sample_size(format: int) -> int:
    if format not in _TYPES:
        raise ValueError(card.ERRORS[card.BAD_FORMAT], card.BAD_FORMAT)
    return card.SAMPLE_SIZES[_TYPES[format]]


def get_format_from_width(width: int, unsigned: bool = True) -> int:
    if width not in (1, 2, 3, 4):
        raise ValueError(f"Invalid width: {width}")
    return (paUInt8 if unsigned else paInt8, paInt16, paInt24, paFloat32)[width - 1]


class Stream:
    __getattr__ = link.lacking("pyaudio.Stream")

    def __init__(
        self,
        rate: int,
        channels: int,
        format: int,
        input: bool = False,
        output: bool = False,
        input_device_index: int | None = None,
        output_device_index: int | None = None,
        frames_per_buffer: int = 0,
        start: bool = True,
        input_host_api_specific_stream_info: object = None,
        output_host_api_specific_stream_info: object = None,
        stream_callback: Callable[..., tuple[object, int]] | None = None,
    ) -> None:
        if output:
            raise NotImplementedError("KITT Station's stand-in lacks PyAudio.open(output=True). It only records.")
        if not input:
            raise ValueError("Must specify an input or output stream.")
        rate, channels, format = map(operator.index, (rate, channels, format))
        if channels < 1:
            raise ValueError("Invalid audio channels")
        if refusal := card.refusal(rate, channels) if format in _TYPES else card.BAD_FORMAT:
            raise _error(refusal)
        stream = self._input = card.Input(rate, channels, _TYPES[format], frames_per_buffer)

        def call_back(samples: bytes) -> bool:
            assert stream_callback
            names = ("input_buffer_adc_time", "current_time", "output_buffer_dac_time")
            times = dict(zip(names, (*stream.times(), 0.0), strict=True))
            _, flag = stream_callback(samples, stream.block, times, 0)
            return flag == paContinue

        stream.on_block = call_back if stream_callback else None
        if start:
            self.start_stream()

    def start_stream(self) -> None:
        if self._input.is_closed:
            raise _error(card.CLOSED)
        self._input.start()

    def stop_stream(self) -> None:
        self._input.stop()

    def close(self) -> None:
        self._input.close()

    def is_active(self) -> bool:
        if self._input.is_closed:
            raise OSError("Stream not open")
        return self._input.is_active

    def is_stopped(self) -> bool:
        return self._input.is_stopped

    def get_read_available(self) -> int:
        return self._input.available

    def get_input_latency(self) -> float:
        return card.LATENCY

    def get_time(self) -> float:
        return self._input.times()[1]

    def read(self, num_frames: int, exception_on_overflow: bool = True) -> bytes:
        if operator.index(num_frames) < 0:
            raise ValueError("Invalid number of frames")
        if problem := self._input.why_unreadable():
            raise _error(problem)
        return self._input.read(num_frames)


class PyAudio:
    __getattr__ = link.lacking("pyaudio.PyAudio")
    get_sample_size, get_format_from_width = staticmethod(get_sample_size), staticmethod(get_format_from_width)

    def __init__(self) -> None:
        self._streams: list[Stream] = []

    def open(self, *args: Any, **kwargs: Any) -> Stream:
        self._streams.append(Stream(*args, **kwargs))
        return self._streams[-1]

    def close(self, stream: Stream) -> None:
        stream.close()

    def terminate(self) -> None:
        while self._streams:
            self._streams.pop().close()

    def get_device_count(self) -> int:
        return len(card.NAMES)

    def get_device_info_by_index(self, device_index: int) -> dict[str, Any]:
        if device_index < 0:
            raise OSError(card.BAD_DEVICE, "Invalid device info")
        latencies = {
            f"default{level}{way}Latency": card.LATENCY for level in ("Low", "High") for way in ("Input", "Output")
        }
        about = {"index": device_index, "structVersion": 2, "name": card.name_of(device_index), "hostApi": 0}
        channels = {"maxInputChannels": card.INPUTS, "maxOutputChannels": 0}
        return {**about, **channels, **latencies, "defaultSampleRate": card.DEFAULT_RATE}

    def get_default_input_device_info(self) -> dict[str, Any]:
        return self.get_device_info_by_index(card.DEFAULT_DEVICE)

    def get_device_info_by_host_api_device_index(
        self, host_api_index: int, host_api_device_index: int
    ) -> dict[str, Any]:
        return self.get_device_info_by_index(host_api_device_index)

    def get_host_api_count(self) -> int:
        return 1

    def get_host_api_info_by_index(self, host_api_index: int = 0) -> dict[str, Any]:
        about = {"index": 0, "structVersion": 1, "type": paASIO, "name": card.HOST_API, "deviceCount": len(card.NAMES)}
        return {**about, "defaultInputDevice": card.DEFAULT_DEVICE, "defaultOutputDevice": -1}

    get_default_host_api_info = get_host_api_info_by_index
