"""`python -m cleave run script.py`: runs a script with Cleave in place of the CaDiCaL inside the modules it imports."""

import argparse
import atexit
import ctypes
import os
import runpy
import shutil
import sys
import tempfile
from pathlib import Path

from . import _native

LIBRARY = Path(__file__).with_name("libcleave-preload.so")


def replace_cadical() -> None:
    """Libraries that are loaded from now on look for CaDiCaL's functions here first."""
    if not LIBRARY.exists():
        sys.exit("cleave: error: `run` needs Linux, and a package that was built with a C++ compiler")
    for path in (_native.__file__, LIBRARY):
        ctypes.CDLL(str(path), ctypes.RTLD_GLOBAL)


def warn_at_exit_unless_called(name: str) -> None:
    """The library creates a file when it makes its first solver, in a forked child too."""
    folder, owner = Path(tempfile.mkdtemp()), os.getpid()
    os.environ["CLEAVE_RUN_MARK"] = str(folder / "called")

    def look() -> None:
        if os.getpid() != owner:
            return
        if not (folder / "called").exists():
            cause = "it made no CaDiCaL solver, or its CaDiCaL is linked so that it cannot be replaced"
            print(f"cleave: warning: {name} never called Cleave: {cause}", file=sys.stderr)
        shutil.rmtree(folder, ignore_errors=True)

    atexit.register(look)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m cleave")
    run = parser.add_subparsers(required=True).add_parser("run", help="run a script with Cleave in place of CaDiCaL")
    run.add_argument("-m", action="store_true", dest="is_module", help="the script is the name of a module")
    run.add_argument("script")
    run.add_argument("arguments", nargs=argparse.REMAINDER)
    given = parser.parse_args()
    if not given.is_module and not Path(given.script).exists():
        parser.error(f"there is no file {given.script}")
    replace_cadical()
    warn_at_exit_unless_called(given.script)
    sys.argv = [given.script, *given.arguments]
    if given.is_module:
        runpy.run_module(given.script, run_name="__main__", alter_sys=True)
    else:
        sys.path[0] = str(Path(given.script).resolve().parent)
        runpy.run_path(given.script, run_name="__main__")


if __name__ == "__main__":
    main()
