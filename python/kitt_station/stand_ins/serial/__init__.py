"""Stands in for pyserial. Whatever port is named, it is the car."""

import io
from typing import Any

from kitt_station import link

from .serialutil import PortNotOpenError, SerialException, SerialTimeoutException  # noqa: F401

VERSION = __version__ = "3.5"
FIVEBITS, SIXBITS, SEVENBITS, EIGHTBITS = 5, 6, 7, 8
PARITY_NONE, PARITY_EVEN, PARITY_ODD, PARITY_MARK, PARITY_SPACE = "NEOMS"
STOPBITS_ONE, STOPBITS_ONE_POINT_FIVE, STOPBITS_TWO = 1, 1.5, 2
CR, LF = b"\r", b"\n"
__getattr__ = link.lacking("serial")


class Serial(io.RawIOBase):
    """A Bluetooth port ignores the baud rate and the other line settings, and so does this."""

    is_open = False
    rts = dtr = cts = dsr = True
    out_waiting = 0
    __getattr__ = link.lacking("serial.Serial")

    def __init__(
        self,
        port: str | None = None,
        baudrate: int = 9600,
        bytesize: int = EIGHTBITS,
        parity: str = PARITY_NONE,
        stopbits: float = STOPBITS_ONE,
        timeout: float | None = None,
        xonxoff: bool = False,
        rtscts: bool = False,
        write_timeout: float | None = None,
        dsrdtr: bool = False,
        inter_byte_timeout: float | None = None,
        exclusive: bool | None = None,
        **others: Any,
    ) -> None:
        self.write_timeout = others.pop("writeTimeout", write_timeout)
        if others:
            raise ValueError(f"unexpected keyword arguments: {others!r}")
        if not isinstance(port, str | None):
            raise ValueError(f'"port" must be None or a string, not {type(port)}')
        if timeout is not None and (isinstance(timeout, str) or timeout < 0):
            raise ValueError(f"Not a valid timeout: {timeout!r}")
        self.port, self.baudrate, self.timeout = port, int(baudrate), timeout
        self.bytesize, self.parity, self.stopbits, self.exclusive = bytesize, parity, stopbits, exclusive
        self.xonxoff, self.rtscts, self.dsrdtr, self.inter_byte_timeout = xonxoff, rtscts, dsrdtr, inter_byte_timeout
        if port is not None:
            self.open()

    def __repr__(self) -> str:
        names = ("port", "baudrate", "bytesize", "parity", "stopbits", "timeout", "xonxoff", "rtscts", "dsrdtr")
        settings = ", ".join(f"{name}={getattr(self, name)!r}" for name in names)
        return f"{type(self).__name__}<id={id(self):#x}, open={self.is_open}>({settings})"

    @property
    def name(self) -> str | None:
        return self.port

    portstr = name

    @property
    def in_waiting(self) -> int:
        return int(self._call("waiting"))

    def open(self) -> None:
        if self.port is None:
            raise SerialException("Port must be configured before it can be used.")
        if self.is_open:
            raise SerialException("Port is already open.")
        try:
            link.call("openPort")
        except link.JobError as error:
            raise SerialException(f"could not open port {self.port!r}: {error}") from None
        self.is_open = True

    def close(self) -> None:
        self.is_open = False

    def __enter__(self) -> "Serial":
        if self.port is not None and not self.is_open:
            self.open()
        return self

    def write(self, data: Any) -> int:
        if isinstance(data, str):
            raise TypeError(f"unicode strings are not supported, please encode to bytes: {data!r}")
        text = bytearray(data).decode("latin1")
        self._call("write", text)
        return len(text)

    def read(self, size: int = 1) -> bytes:
        return bytes(self._call("read", max(0, size), "", self.timeout))

    def read_until(self, expected: bytes = LF, size: int | None = None) -> bytes:
        # As in pyserial, text never matches bytes, so it reads on until the time is up.
        terminator = "" if isinstance(expected, str) else expected.decode("latin1")
        return bytes(self._call("read", size, terminator, self.timeout))

    def read_all(self) -> bytes:
        return self.read(self.in_waiting)

    def readinto(self, buffer: Any) -> int:
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def flush(self) -> None:
        self._call("waiting")

    def reset_input_buffer(self) -> None:
        self._call("clear")

    def readable(self) -> bool:
        return True

    writable = readable
    reset_output_buffer = flushOutput = flush
    flushInput = reset_input_buffer

    def inWaiting(self) -> int:
        return self.in_waiting

    def isOpen(self) -> bool:
        return self.is_open

    def _call(self, op: str, *args: Any) -> Any:
        if not self.is_open:
            raise PortNotOpenError()
        try:
            return link.call(op, *args)
        except link.JobError as error:
            raise SerialException(str(error)) from None
