import re
import sys
import time

import serial
import serial.tools.list_ports
from observe import observe, takes


def shape(reply):
    return re.sub(rb"\d+", b"0", reply)


def ask(command):
    port.write(command)
    while port.in_waiting < len("USL0\nUSR0\n\x04"):
        pass
    time.sleep(0.1)


port = serial.Serial(sys.argv[1], 115200, rtscts=True)
observe("settings", lambda: (port.name == sys.argv[1], port.baudrate, port.timeout, port.is_open, port.isOpen()))
observe("printed", lambda: re.sub("0x[0-9a-f]+", "", repr(port)).replace(sys.argv[1], ""))
observe("write", lambda: [port.write(data) for data in (b"M150\nD150\n", bytearray(b"A0\n"), [65, 48, 10], b"")])
observe("text", lambda: port.write("M150\n"))
port.write(b"C\x00\x00\xff\x01\nF\x13\x88\nS")
port.flush()
port.write(b"\n")
status = port.read_until(b"\x04")
observe("status", lambda: (status.split(b"\n")[:11], shape(status)))
ask(b"Sd\n")
observe("pieces", lambda: [shape(port.read(3)), shape(port.readline()), port.read_until(size=2), port.read(0)])
observe("the rest", lambda: (shape(port.read_all()), port.in_waiting))
ask(b"Sv\n")
port.reset_input_buffer()
observe("cleared", lambda: port.inWaiting())
port.timeout = 0.2
observe("time-out", lambda: (port.read(5), port.readline(), takes(lambda: port.read_until(b"\x04"), 0.19)))
ask(b"Sv\n")
observe("short", lambda: shape(port.read(1000)))
port.timeout = 0
observe("no wait", lambda: port.read(5))
observe("open twice", port.open)
port.close()
port.close()
observe("closed", lambda: port.write(b"S\n"))
observe("closed", port.read)
with port as again:
    observe("with", lambda: (again is port, port.is_open))
observe("after with", lambda: port.is_open)
observe("no port", serial.Serial().open)
observe("bad port", lambda: serial.Serial(10))
observe("bad time-out", lambda: serial.Serial(timeout=-1))
observe("bad keyword", lambda: serial.Serial(speed=1))
observe("errors", lambda: issubclass(serial.serialutil.SerialException, OSError))
observe("ports", lambda: type(serial.tools.list_ports.comports()))
