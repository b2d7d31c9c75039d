"""Written from pyserial's and sounddevice's documentation alone. It drives straight for the given seconds."""

import sys
import time

import serial
import sounddevice as sd

with serial.Serial("COM7", 115200, timeout=1) as ser:
    ser.write(b"C\x92\x34\x0f\x1b\nF\x13\x88\nB\x13\x88\nR\x03\xe8\nA1\n")
    recording = sd.rec(int(0.5 * 44100), samplerate=44100, channels=8)
    sd.wait()
    print("heard", recording.shape, abs(recording).max() > 0.003)
    ser.write(b"D150\nM158\n")
    time.sleep(float(sys.argv[1]))
    ser.write(b"M150\n")
