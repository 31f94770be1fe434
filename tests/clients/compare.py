"""Runs the regression inputs of real clients on Cleave and on CaDiCaL, and fails on any answer that differs."""

import argparse
import ast
import os
import re
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from answers import agrees

CLIENTS = Path(__file__).resolve().parents[2] / "target/clients"
SOURCES = CLIENTS / "work/sources"
# Only Cleave decides these in time: a multiplier or divider twice, on inputs that are equal under an assumption.
SCOPED = sorted(Path(__file__).resolve().parent.glob("*.smt2"))
SCOPED_LIMIT = 10
UNDECIDED = (None, [], ["unknown"])


@dataclass(frozen=True)
class Run:
    # None if the run failed or passed its limit.
    answers: list[str] | None
    seconds: float


def bitwuzla_inputs() -> list[list[str]]:
    """Each file with the flags that Bitwuzla's own list gives it."""
    folder = SOURCES / "bitwuzla-sys/bitwuzla/test/regress"
    entries = re.findall(r"^ *(\['.*\]),?$", (folder / "meson.build").read_text(), re.MULTILINE)
    return [[str(folder / name), *" ".join(sum(flags, [])).split()] for name, *flags in map(ast.literal_eval, entries)]


def boolector_inputs() -> list[list[str]]:
    files = sorted((SOURCES / "boolector-sys/boolector/test/log").iterdir())
    smt = [[str(file), *["-i"][: file.read_text(errors="replace").count("check-sat") > 1]] for file in files]
    return [words for words in smt if words[0].endswith((".smt2", ".btor"))]


def run(program: str, words: list[str], limit: float) -> Run:
    started = time.perf_counter()
    try:
        ran = subprocess.run([CLIENTS / program, *words], capture_output=True, timeout=limit, check=False)
    except subprocess.TimeoutExpired:
        return Run(None, limit)
    lines = ran.stdout.decode(errors="replace").split()
    answers = [line for line in lines if line in ("sat", "unsat", "unknown")]
    return Run(answers if ran.returncode in (0, 10, 20) else None, time.perf_counter() - started)


def stated(words: list[str]) -> list[str] | None:
    """The answer that a file with one query states."""
    text = Path(words[0]).read_text(errors="replace")
    statuses = re.findall(r":status (sat|unsat)", text)
    return statuses if len(statuses) == text.count("check-sat") == 1 else None


def check_alone(client: str, inputs: list[list[str]], limit: float) -> list[str]:
    known = [words for words in inputs if stated(words)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = list(pool.map(lambda words: run(client, words, limit), known))
    answered = [(words, own.answers) for words, own in zip(known, runs, strict=True) if own.answers not in UNDECIDED]
    print(f"{client}: answered {len(answered)} of the {len(known)} inputs that state their status")
    faults = [f"{words} gives {answers}" for words, answers in answered if answers != stated(words)]
    return faults if 2 * len(answered) > len(known) else [*faults, f"{client} answers too few"]


def compare(client: str, inputs: list[list[str]], limit: float) -> list[str]:
    def both(words: list[str]) -> tuple[Run, Run]:
        peer = run(f"{client}-cadical", words, limit)
        # Whatever CaDiCaL answers, Cleave must answer too. So it gets longer.
        return peer, run(client, words, 6 * limit) if peer.answers is not None else peer

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        rows = [(words, *runs) for words, runs in zip(inputs, pool.map(both, inputs), strict=True)]
    passed = [(words, peer, own) for words, peer, own in rows if peer.answers is not None]
    peer_total, own_total = sum(row[1].seconds for row in passed), sum(row[2].seconds for row in passed)
    typical = statistics.geometric_mean((own.seconds + 0.1) / (peer.seconds + 0.1) for _, peer, own in passed)
    print(f"{client}: {len(passed)} of {len(rows)} inputs pass on CaDiCaL in {peer_total:.1f} s")
    print(f"{client}: on Cleave they take {own_total:.1f} s, typical ratio {typical:.2f}; the largest losses:")
    for words, peer, own in sorted(passed, key=lambda row: row[1].seconds - row[2].seconds)[:5]:
        print(f"  {Path(words[0]).name} {' '.join(words[1:])}: {own.seconds:.2f} s against {peer.seconds:.2f} s")
    wrong = [(words, peer, own) for words, peer, own in passed if not agrees(own.answers, peer.answers)]
    return [f"{words}: {own.answers} for {peer.answers}" for words, peer, own in wrong]


def check_scoped() -> list[str]:
    faults = []
    for query in SCOPED:
        own, peer = (run(program, [str(query)], SCOPED_LIMIT) for program in ("bitwuzla", "bitwuzla-cadical"))
        print(f"{query.name}: {own.answers} in {own.seconds:.2f} s; on CaDiCaL {peer.answers} in {peer.seconds:.2f} s")
        faults += [f"{query.name}: {own.answers}"] if own.answers != ["unsat"] else []
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clients", nargs="+", choices=["bitwuzla", "boolector"])
    parser.add_argument("--limit", type=float, default=10, help="seconds for one run")
    parser.add_argument("--alone", action="store_true", help="compare with the inputs' own status, not with CaDiCaL")
    arguments = parser.parse_args()
    faults = check_scoped() if "bitwuzla" in arguments.clients and not arguments.alone else []
    for client in arguments.clients:
        inputs = bitwuzla_inputs() if client == "bitwuzla" else boolector_inputs()
        faults += (check_alone if arguments.alone else compare)(client, inputs, arguments.limit)
    sys.exit("\n".join(faults) or 0)


main()
