"""The car, over Bluetooth serial."""

import re

import serial

NEUTRAL = 150


class Car:
    """Use it in a `with`, so that the car is stopped however the program ends. It has no watchdog."""

    def __init__(self, port: str) -> None:
        self.serial = serial.Serial(port, 115200, rtscts=True, timeout=1)

    def __enter__(self) -> "Car":
        return self

    def __exit__(self, *_: object) -> None:
        self.drive(NEUTRAL, NEUTRAL)
        self.serial.write(b"A0\n")
        self.serial.close()

    def drive(self, motor: int, steering: int) -> None:
        """The motor runs from 135 (reverse) to 165, and the steering from 100 (right) to 200 (left)."""
        self.serial.write(f"M{motor}\nD{steering}\n".encode())

    def start_beacon(self, code: int, carrier: int, bit_rate: int, repetition: int) -> None:
        """The settings are binary, with the most significant byte first. `repetition` is the period, in bits."""
        for letter, value, size in [(b"F", carrier, 2), (b"B", bit_rate, 2), (b"R", repetition, 2), (b"C", code, 4)]:
            self.serial.write(letter + value.to_bytes(size, "big") + b"\n")
        self.serial.write(b"A1\n")

    def distances(self) -> tuple[int, int]:
        """Left and right, in cm. 0 is a failed reading, and 999 means out of range."""
        self.serial.write(b"Sd\n")
        left, right = re.findall(rb"\d+", self.serial.read_until(b"\x04"))
        return int(left), int(right)
