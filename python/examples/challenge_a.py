"""Challenge A: drive to a target. It needs only pyserial, sounddevice and NumPy, so it also runs without the station.

kitt run challenge_a.py --dashboard -- 230,0,90 120,330
kitt trials challenge_a.py -- "{start}" "{target}"
"""

import cmath
import math
import sys
from collections.abc import Iterator
from itertools import islice

import sounddevice

import localizer
from car import NEUTRAL, Car

PORT, DEVICE = "COM10", "Scarlett"
PERIOD = localizer.REPETITION / localizer.BIT_RATE
#: In cm: the tightest turn, and how far the beacon is ahead of the rear axle.
RADIUS, BEACON_OFFSET = 88, 17
#: In cm/s. From this speed a car rolls only a short way.
SPEED = 35
ARRIVED_WITHIN = 10
#: In seconds.
LONGEST_DRIVE = 60


def acceleration(motor: int, speed: float) -> float:
    """A rough model, in cm/s². A command against the movement brakes, much harder than it would drive."""
    throttle = motor - NEUTRAL
    return (25 if throttle * speed < 0 else 9) * throttle - speed / 1.2


class Tracker:
    """Follows the car by the bicycle model, and corrects that with each fix. Positions are complex: x + yj."""

    def __init__(self, position: complex, heading: float) -> None:
        self.position, self.heading, self.speed = position, heading, 0.0
        self.periods_without_fix = 0

    def update(self, fix: tuple[float, float] | None, motor: int, curvature: float) -> None:
        self.speed += PERIOD * acceleration(motor, self.speed)
        turn = self.speed * PERIOD * curvature
        self.position += cmath.rect(1, self.heading) * complex(self.speed * PERIOD, BEACON_OFFSET * turn)
        self.heading += turn
        self.periods_without_fix += 1
        # Seen from the car: the real part lies ahead, and the imaginary part to the left.
        error = None if fix is None else (complex(*fix) - self.position) * cmath.rect(1, -self.heading)
        if error is None or abs(error) > 20 + 5 * self.periods_without_fix:
            return
        self.periods_without_fix = 0
        self.position += 0.5 * error * cmath.rect(1, self.heading)
        self.heading += 0.0002 * error.imag * max(-SPEED, min(SPEED, self.speed))
        self.speed += 1.5 * error.real


def fixes() -> Iterator[tuple[float, float] | None]:
    """One for each period. The stream is read all the time, or its sound would grow old."""
    with sounddevice.InputStream(localizer.RATE, device=DEVICE, channels=len(localizer.MICROPHONES)) as stream:
        while True:
            samples, _ = stream.read(round(PERIOD * localizer.RATE))
            yield localizer.locate(samples.T)


def motor_for(speed: float, direction: int) -> int:
    """Throttle while the car is too slow, and neutral while it is too fast."""
    shortfall = SPEED - direction * speed
    return NEUTRAL if shortfall < 0 else NEUTRAL + direction * min(11, 7 + round(shortfall / 12))


def drive_to(car: Car, tracker: Tracker, target: complex) -> None:
    motor, curvature, direction = NEUTRAL, 0.0, 1
    for fix in islice(fixes(), round(LONGEST_DRIVE / PERIOD)):
        tracker.update(fix, motor, curvature)
        if tracker.periods_without_fix * PERIOD > 3:
            raise RuntimeError("The beacon is no longer heard.")
        ahead = (target - tracker.position) * cmath.rect(1, -tracker.heading)
        if abs(ahead) < ARRIVED_WITHIN or (abs(ahead) < 2 * ARRIVED_WITHIN and direction * ahead.real < 0):
            # There is no brake, so a short pulse the other way stops the car.
            if direction * tracker.speed < SPEED / 2:
                return
            motor, curvature = NEUTRAL - 8 * direction, 0
            car.drive(motor, NEUTRAL)
            continue
        # Pure pursuit: the circle that touches the car's heading and passes through the target.
        from_axle = ahead + BEACON_OFFSET
        needed = 2 * from_axle.imag / abs(from_axle) ** 2
        # A target inside the turning circle is out of reach. Once the car is well on the field, it backs up to turn.
        if abs(needed) > 1.3 / RADIUS and abs(ahead) > 30 and has_room_behind(tracker, 45):
            direction = -1
        elif abs(needed) < 0.8 / RADIUS or not has_room_behind(tracker, 25):
            direction = 1
        lock = max(-1, min(1, 2 * cmath.phase(from_axle)))
        curvature = direction * lock / RADIUS
        motor = motor_for(tracker.speed, direction) if tracker.periods_without_fix < 5 else NEUTRAL
        car.drive(motor, NEUTRAL + round(50 * direction * lock))
    raise RuntimeError("The car has not reached its target.")


def has_room_behind(tracker: Tracker, room: float) -> bool:
    behind = tracker.position - cmath.rect(room, tracker.heading)
    width, length, _ = localizer.MICROPHONES.max(axis=0)
    return bool(0 < behind.real < width and 0 < behind.imag < length)


def main(start: str = "230,0,90", target: str = "120,330") -> None:
    x, y, degrees = map(float, start.split(","))
    with Car(PORT) as car:
        car.start_beacon(localizer.CODE, localizer.CARRIER, localizer.BIT_RATE, localizer.REPETITION)
        drive_to(car, Tracker(complex(x, y), math.radians(degrees)), complex(*map(float, target.split(","))))
    print("\aArrived")


if __name__ == "__main__":
    main(*sys.argv[1:])
