import re
from collections.abc import Iterator

from kitt_station import link

__getattr__ = link.lacking("serial.tools.list_ports")


class ListPortInfo:
    device = name = "COM10"
    description = "Standard Serial over Bluetooth link (COM10)"
    hwid = "BTHENUM"
    vid = pid = serial_number = location = manufacturer = product = interface = None

    def __getitem__(self, index: int) -> str:
        return (self.device, self.description, self.hwid)[index]

    def __str__(self) -> str:
        return f"{self.device} - {self.description}"


def comports(include_links: bool = False) -> list[ListPortInfo]:
    return [ListPortInfo()]


def grep(regexp: str, include_links: bool = False) -> Iterator[ListPortInfo]:
    return (port for port in comports() if re.search(regexp, f"{port} {port.hwid}", re.IGNORECASE))
