from kitt_station import link

__getattr__ = link.lacking("serial.serialutil")


class SerialException(OSError):
    pass


class SerialTimeoutException(SerialException):
    pass


class PortNotOpenError(SerialException):
    def __init__(self) -> None:
        super().__init__("Attempting to use a port that is not open")
