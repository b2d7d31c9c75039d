"""`kitt python`: points this environment at the package's Python code, which is thus updated with the package."""

import site
import sys
import sysconfig
from pathlib import Path


def install(node: str) -> None:
    # A .pth file is read in the system's code page, so its lines keep to ASCII.
    folder = str(Path(__file__).parents[1])
    line = f"import os, sys; sys.path.append({folder!a}); os.environ.setdefault('KITT_NODE', {node!a})\n"
    for packages in [sysconfig.get_path("purelib"), *([site.getusersitepackages()] if site.ENABLE_USER_SITE else [])]:
        path = Path(packages, "kitt-station.pth")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(line)
        except OSError:
            continue
        return print(f'"import kitt" now works in {sys.executable}; restart a running kernel. To undo, delete {path}.')
    sys.exit(f"Cannot write in {path.parent}. Activate an environment of your own, and run this again.")


if __name__ == "__main__":
    install(sys.argv[1])
