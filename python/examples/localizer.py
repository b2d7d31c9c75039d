"""From one beacon period of sound to a position: deconvolution, the first strong peak, and a TDOA grid search.

To compare it with the station's: kitt locate recordings --use localizer.py
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]

RATE = 48000
CODE, CARRIER, BIT_RATE, REPETITION = 0xA9347253, 10000, 5000, 500
#: x, y and z in cm, in the order of the channels. Check them against this year's field.
MICROPHONES = np.array([[0, 0, 50], [0, 460, 50], [460, 460, 50], [460, 0, 50], [0, 230, 80]], float)
BEACON_HEIGHT, SPEED_OF_SOUND = 26.0, 34300.0
#: An echo is often stronger than the direct sound. So the first peak with this share of the highest counts.
LEAST_SHARE = 0.4
#: In cm. A position that explains its microphones worse than this is refused.
WORST_RESIDUAL = 8


def synthesize() -> Array:
    """One pulse: a square wave that the code switches on and off, least significant bit first."""
    t = np.arange(32 * RATE // BIT_RATE) / RATE
    bits = (CODE >> (t * BIT_RATE).astype(np.int64)) & 1
    return np.array(bits * (t * CARRIER % 1 < 0.5), float)


def impulse_responses(channels: Array, reference: Array, rate: float) -> Array:
    """The envelope of H = Y X* / (|X|² + ε), for each row. Only the positive frequencies of the beacon's band count."""
    size = channels.shape[1]
    x, y = np.fft.fft(reference, size), np.fft.fft(channels)
    frequencies = np.fft.fftfreq(size, 1 / rate)
    band = (frequencies > 1000) & (frequencies < 14000)
    power = np.abs(x) ** 2
    return np.array(np.abs(np.fft.ifft(band * y * x.conj() / (power + power[band].mean()))))


def arrivals(responses: Array, rate: float) -> Array:
    """In seconds. The period wraps round, so it is first turned to begin 20 ms before the strongest peak."""
    strongest = int(np.argmax(responses.max(axis=0)))
    responses = np.roll(responses, round(0.02 * rate) - strongest, axis=1)[:, : round(0.045 * rate)]
    is_strong = responses > LEAST_SHARE * responses.max(axis=1, keepdims=True)
    return np.array(np.argmax(is_strong, axis=1) / rate)


def search(distances: Array, microphones: Array, height: float) -> tuple[float, float] | None:
    """The grid point whose distances fit best, but for one common offset and one wrong microphone."""
    x, y = microphones[:, :2].mean(axis=0)
    for reach in (400, 15):
        steps = np.linspace(-reach, reach, 81)
        grid = np.stack(np.broadcast_arrays(x + steps, y + steps[:, None], height), axis=-1).reshape(-1, 3)
        residuals = distances - np.linalg.norm(grid[:, None] - microphones, axis=2)
        misfits = np.sort(np.abs(residuals - np.median(residuals, axis=1, keepdims=True)))
        best = np.argmin(np.minimum(misfits, 2 * WORST_RESIDUAL).sum(axis=1))
        x, y = grid[best, :2]
    return (float(x), float(y)) if misfits[best, -2] < WORST_RESIDUAL else None


def locate(channels: Array) -> tuple[float, float] | None:
    """`channels` has a row per microphone, and is one period long."""
    times = arrivals(impulse_responses(channels, synthesize(), RATE), RATE)
    return search(SPEED_OF_SOUND * times, MICROPHONES, BEACON_HEIGHT)


def localizer(pulse: Any) -> dict[str, float] | None:
    """The same steps, as a part for --use."""
    times = arrivals(impulse_responses(pulse.channels, pulse.reference, pulse.rate), pulse.rate)
    position = search(pulse.speed_of_sound * times, pulse.microphones, pulse.height)
    return None if position is None else {"x": position[0], "y": position[1]}
