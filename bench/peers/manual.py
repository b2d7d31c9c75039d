"""The course manual's method on all channels at once: deconvolve, take the highest peaks, solve the TDOA equations.

Reads a scene as a line of JSON, and prints the position of its first period of sound. Each further line is a number of
repetitions, which it answers with the microseconds that one fix took.
"""

import json
import sys
import timeit

import numpy as np
from scipy import fft

scene = json.loads(sys.stdin.readline())
microphones = np.array(scene["microphones"])
count = len(microphones)
# Whatever does not depend on the sound is prepared. The sound comes interleaved, as it does to the core.
periods = [period.T for period in np.float32(scene["samples"]).reshape(scene["periods"], -1, count)]
size = fft.next_fast_len(periods[0].shape[1] + len(scene["pulse"]), real=True)
pulse = fft.rfft(np.float32(scene["pulse"]), size)
strong = np.abs(pulse) > 0.02 * np.abs(pulse).max()
inverse = np.divide(1, pulse, out=np.zeros_like(pulse), where=strong)
first, second = np.triu_indices(count, 1)
rows = np.arange(len(first))
matrix = np.zeros((len(first), count + 1))
matrix[:, :2] = 2 * (microphones[second, :2] - microphones[first, :2])
squares = (microphones**2).sum(axis=1)
known = squares[second] - squares[first]


def locate(sound: np.ndarray) -> np.ndarray:
    responses = fft.irfft(fft.rfft(sound, size) * inverse, size, overwrite_x=True)
    ranges = np.abs(responses).argmax(axis=1) * scene["cmPerSample"]
    differences = ranges[first] - ranges[second]
    matrix[rows, second + 1] = -2 * differences
    return np.linalg.lstsq(matrix, differences**2 + known, rcond=None)[0][:2]


def locate_all() -> list[np.ndarray]:
    return [locate(sound) for sound in periods]


print(json.dumps(locate(periods[0]).tolist()), flush=True)
for line in sys.stdin:
    print(1e6 * timeit.timeit(locate_all, number=int(line)) / (int(line) * len(periods)), flush=True)
