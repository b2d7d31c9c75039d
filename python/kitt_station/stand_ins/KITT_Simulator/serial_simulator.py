import math
from typing import Any

import serial

from kitt_station import link

__getattr__ = link.lacking("KITT_Simulator.serial_simulator")


class State:
    """The simulator's truth, as it is at the moment when it is read."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        truth = link.call("state")
        return truth[name] if name in truth else link.lacking("Serial.state")(name)


class Serial(serial.Serial):
    def __init__(
        self,
        port: str,
        baudrate: int = 115200,
        rtscts: bool = True,
        x: float = 240,
        y: float = 30,
        theta: float = math.pi / 2,
        update_freq: float = 20,
        timeout: float | None = None,
    ) -> None:
        super().__init__(str(port), baudrate, rtscts=rtscts, timeout=timeout)
        link.call("place", x, y, theta, False)

    @property
    def state(self) -> State:
        # On a real car, this raises.
        link.call("state")
        return State()
