"""KITT Station from Python. docs/python.md is the manual.

The code is in `kitt_station`, since many teams have a kitt.py of their own, which must come first.
"""

from typing import Any

from kitt_station.link import InputError, JobError, Record
from kitt_station.station import Station, connect, current_task, locate, mark, use_stand_ins

__all__ = ["InputError", "JobError", "Record", "Station", "connect", "locate", "mark", "use_stand_ins"]


def __getattr__(name: str) -> Any:
    if name == "task":
        return current_task()
    raise AttributeError(f"module 'kitt' has no attribute '{name}'. It has task, {', '.join(__all__)}")
