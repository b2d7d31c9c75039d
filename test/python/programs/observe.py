"""For programs that must print the same with the real libraries as with the stand-ins."""

import time


def observe(name, action):
    try:
        print(f"{name}: {action()!r}")
    except Exception as error:
        print(f"{name}: {type(error).__name__}, OSError {isinstance(error, OSError)}: {error}")


def takes(action, least):
    start = time.monotonic()
    action()
    return time.monotonic() - start >= least
