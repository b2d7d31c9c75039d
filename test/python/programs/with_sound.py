import threading
import time

import numpy
import pyaudio
import sounddevice
from observe import observe, takes

RATE = 48000
audio = pyaudio.PyAudio()


def open_stream(**changes):
    return audio.open(**{"channels": 5, "format": pyaudio.paInt16, "rate": RATE, "input": True, **changes})


def described(samples):
    return samples.shape, samples.dtype.name, samples.flags.writeable, bool(samples.any())


observe("device", lambda: {key: type(value) for key, value in audio.get_device_info_by_index(0).items()})
observe("no device", lambda: audio.get_device_info_by_index(-1))
for changes in [{"channels": 500}, {"channels": 0}, {"rate": 1}, {"rate": 48000.0}, {"format": 77}, {"input": False}]:
    observe(f"open {changes}", lambda changes=changes: open_stream(**changes))
stream = open_stream()
observe("read", lambda: [(type(data), len(data)) for data in (stream.read(1000), stream.read(0))])
observe("blocks", lambda: takes(lambda: stream.read(RATE // 2), 0.3))
time.sleep(0.6)
observe("old sound is there at once", lambda: (stream.get_read_available() > 0, len(stream.read(RATE // 4))))
observe("fraction", lambda: stream.read(10.0))
observe("negative", lambda: stream.read(-1))
stream.stop_stream()
observe("stopped", lambda: (stream.is_active(), stream.is_stopped()))
observe("stopped", lambda: stream.read(10))
stream.close()
observe("closed", lambda: stream.read(10))
observe("closed", stream.is_active)
observe("floats", lambda: len(open_stream(format=pyaudio.paFloat32, channels=8, rate=44100).read(100)))

calls = []


def on_block(data, frames, times, status):
    calls.append((len(data), frames, sorted(times), threading.current_thread() is threading.main_thread()))
    return None, pyaudio.paContinue if len(calls) < 3 else pyaudio.paComplete


stream = open_stream(stream_callback=on_block, frames_per_buffer=512)
while stream.is_active():
    time.sleep(0.01)
observe("callback", lambda: (calls, stream.is_stopped()))
observe("callback", lambda: stream.read(1))
audio.terminate()

observe("device", lambda: {key: type(value) for key, value in sounddevice.query_devices()[0].items()})
for changes in [{"channels": 500}, {"channels": 5, "samplerate": 1}, {"dtype": "float64"}]:
    observe(f"stream {changes}", lambda changes=changes: sounddevice.InputStream(**changes))
stream = sounddevice.InputStream(RATE, channels=5, dtype="int16")
observe("stream", lambda: (stream.samplerate, stream.dtype, stream.blocksize, stream.samplesize, stream.stopped))
observe("not started", lambda: stream.read(1))
with stream:
    observe("read", lambda: [(described(data), type(lost)) for data, lost in [stream.read(RATE // 2)]])
    observe("negative", lambda: stream.read(-1))
observe("closed", lambda: (stream.active, stream.stopped, stream.closed))
observe("closed", lambda: stream.read(1))
observe("closed", stream.start)

finished, calls = threading.Event(), []


def on_array(data, frames, times, status):
    calls.append((data.shape, data.dtype.name, frames, type(times.currentTime - times.inputBufferAdcTime)))
    if len(calls) == 2:
        raise sounddevice.CallbackStop


with sounddevice.InputStream(RATE, 256, channels=5, callback=on_array, finished_callback=finished.set):
    observe("callback", lambda: (finished.wait(10), calls))

observe("rec", lambda: sounddevice.rec(10.5, channels=1))
observe("rec", lambda: sounddevice.rec(10))
observe("default", lambda: setattr(sounddevice.default, "rate", RATE))
sounddevice.default.samplerate, sounddevice.default.channels = RATE, 5
recording = sounddevice.rec(RATE // 2)
observe("rec", lambda: (takes(sounddevice.wait, 0.2), described(recording), described(recording[-4800:])))
sounddevice.default.reset()
observe("mapping", lambda: described(sounddevice.rec(RATE // 4, mapping=[2, 4], dtype=numpy.float64, blocking=True)))

with sounddevice.InputStream(RATE, channels=16) as stream:
    time.sleep(2)
    observe("overflow", lambda: [stream.read(RATE // 2)[1] for _ in range(4)])
