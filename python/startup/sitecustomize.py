"""Python runs this before any program. `kitt run` puts its folder on the path."""

import os
import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec

from kitt_station import program

# The environment may have a sitecustomize of its own, which this one would hide.
sys.path = [folder for folder in sys.path if os.path.abspath(folder) != os.path.dirname(os.path.abspath(__file__))]
hidden = PathFinder.find_spec("sitecustomize")
if hidden and hidden.loader:
    hidden.loader.exec_module(module_from_spec(hidden))

try:
    program.start()
except Exception as error:
    # Python would carry on without the stand-ins, and the program would then open the real port by itself.
    print(f"KITT Station could not put its stand-ins in place: {error}", file=sys.stderr, flush=True)
    os._exit(1)
