"""Runs SMT-LIB files on the wheels of cvc5 or Bitwuzla. Under `cleave run`, that is on Cleave.

`smt.py SOLVER [OPTION...] FILE` prints what the solver says. `smt.py SOLVER` reads such arguments as JSON, a list a
line, and answers each with a line. It runs each in a forked child, so the wheel is only loaded once.
"""

import importlib
import json
import os
import signal
import sys
import tempfile
import time
from pathlib import Path


def run_cvc5(words: list[str]) -> None:
    cvc5 = importlib.import_module("cvc5")
    *options, path = words
    text = Path(path).read_text(errors="replace")
    solver = cvc5.Solver(cvc5.TermManager())
    is_incremental = "(push" in text or text.count("(check-sat") > 1
    for option in ["sat-solver=cadical", f"incremental={str(is_incremental).lower()}", *options]:
        name, _, value = option.partition("=")
        solver.setOption(name, value or "true")
    parser = cvc5.InputParser(solver)
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, path)
    while not (command := parser.nextCommand()).isNull():
        print(command.invoke(solver, parser.getSymbolManager()), end="", flush=True)


def run_bitwuzla(words: list[str]) -> None:
    bitwuzla = importlib.import_module("bitwuzla")
    *flags, path = words
    options = bitwuzla.Options()
    options.set_args(*flags)
    bitwuzla.Parser(bitwuzla.TermManager(), options, "btor2" if ".btor" in path[-6:] else "smt2").parse(path)


RUNNERS = {"cvc5": run_cvc5, "bitwuzla": run_bitwuzla}


def run_in_child(solver: str, words: list[str], limit: int) -> dict[str, object]:
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        started = time.perf_counter()
        if not (child := os.fork()):
            signal.alarm(limit)
            for stream in (1, 2):
                os.dup2(output.fileno(), stream)
            try:
                RUNNERS[solver](words)
            except Exception as error:
                print(f"(error {error})", flush=True)
                os._exit(1)
            os._exit(0)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        output.seek(0)
        return {"code": code, "output": output.read(), "seconds": time.perf_counter() - started}


def main() -> None:
    solver, *words = sys.argv[1:]
    importlib.import_module(solver)
    if words:
        started = time.process_time()
        RUNNERS[solver](words)
        print(f"c timed {time.process_time() - started:.4f}")
        return
    for line in sys.stdin:
        print(json.dumps(run_in_child(solver, **json.loads(line))), flush=True)


main()
