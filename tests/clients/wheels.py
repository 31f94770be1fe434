"""Runs the wheels of cvc5 and Bitwuzla under `cleave run`, and fails on any wrong answer or crash.

A file counts only if the wheel gets it right on its own CaDiCaL.
"""

import argparse
import ast
import json
import re
import signal
import subprocess
import sys
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from answers import agrees

HERE = Path(__file__).resolve().parent
CLEAVE_RUN = [str(HERE.parents[1] / "target/release/cleave"), "run", "--"]
REVERSED = ["env", "CADICAL_REVERSE=1"]
PROOFS = ["produce-proofs", "check-proofs"]
# Whatever CaDiCaL answers, Cleave must answer too. So it gets longer.
PATIENCE = 6


@dataclass(frozen=True)
class Run:
    code: int
    output: str
    seconds: float

    def answers(self) -> list[str] | None:
        """None if it failed. cvc5 prints most errors, and goes on."""
        is_failure = self.code != 0 or "(error" in self.output
        return None if is_failure else re.findall(r"^(sat|unsat|unknown)\r?$", self.output, re.MULTILINE)


def run_all(launcher: list[str], solver: str, jobs: list[list[str]], limit: int) -> list[Run]:
    def run_share(share: list[list[str]]) -> list[Run]:
        lines = "".join(json.dumps({"words": words, "limit": limit}) + "\n" for words in share)
        command = [*launcher, sys.executable, str(HERE / "smt.py"), solver]
        ran = subprocess.run(command, input=lines, capture_output=True, text=True, check=True)
        if ran.stderr:
            sys.exit(ran.stderr)
        return [Run(**json.loads(line)) for line in ran.stdout.splitlines()]

    size = max(1, min(100, len(jobs) // 2))
    with ThreadPoolExecutor(2) as pool:
        return sum(pool.map(run_share, [jobs[at : at + size] for at in range(0, len(jobs), size)]), [])


def stated_answers(path: Path) -> list[str]:
    text = path.read_text(errors="replace")
    expected = re.findall(r"^; ?EXPECT: *(sat|unsat|unknown)\s*$", text, re.MULTILINE)
    return expected or re.findall(r":status +(sat|unsat)", text)


def is_own_abort(solver: str, words: list[str], run: Run, limit: int) -> bool:
    """Whether the wheel also aborts on its own CaDiCaL, once that decides variables in the opposite order."""
    if run.code != -signal.SIGABRT or run_all(REVERSED, solver, [words], limit)[0].code != run.code:
        return False
    print(f"{solver} aborts on {words}, as it does on CaDiCaL with the order of variables reversed")
    return True


def check_stated(solver: str, jobs: list[list[str]], limit: int, must_all_count: bool) -> list[str]:
    """The peer only runs where Cleave's answers are not those that the file states."""
    runs = run_all(CLEAVE_RUN, solver, jobs, limit)
    stated = [stated_answers(Path(words[-1])) for words in jobs]
    doubts = [row for row in zip(jobs, stated, runs, strict=True) if row[2].answers() != row[1]]
    if not must_all_count:
        peers = run_all([], solver, [words for words, _, _ in doubts], limit)
        doubts = [row for row, peer in zip(doubts, peers, strict=True) if peer.answers() == row[1]]
        slow = [row for row in doubts if row[2].code == -signal.SIGALRM]
        again = run_all(CLEAVE_RUN, solver, [words for words, _, _ in slow], PATIENCE * limit)
        doubts = [row for row in doubts if row not in slow]
        doubts += [(*row[:2], run) for row, run in zip(slow, again, strict=True) if run.answers() != row[1]]
        doubts = [row for row in doubts if not is_own_abort(solver, row[0], row[2], limit)]
    right = sum(run.answers() == answers for answers, run in zip(stated, runs, strict=True))
    print(f"{solver}: {right} of {len(jobs)} runs are right on Cleave, and {len(doubts)} more should be")
    faults = [f"{words}: exit code {run.code}, not {answers}: {run.output[-300:]}" for words, answers, run in doubts]
    return faults if 2 * right > len(jobs) else [*faults, f"{solver} answers too few"]


def check_against_peer(solver: str, jobs: list[list[str]], limit: int) -> list[str]:
    peers = zip(jobs, run_all([], solver, jobs, limit), strict=True)
    passed = [(words, peer) for words, peer in peers if peer.answers() is not None]
    runs = run_all(CLEAVE_RUN, solver, [words for words, _ in passed], PATIENCE * limit)
    peer_total, own_total = sum(peer.seconds for _, peer in passed), sum(run.seconds for run in runs)
    print(f"{solver}: {len(passed)} of {len(jobs)} pass on CaDiCaL in {peer_total:.1f} s, Cleave {own_total:.1f} s")
    rows = [(words, peer, own) for (words, peer), own in zip(passed, runs, strict=True)]
    return [
        f"{words}: exit code {own.code}, not {peer.answers()}: {own.output[-300:]}"
        for words, peer, own in rows
        if not agrees(own.answers(), peer.answers())
    ]


def with_and_without_proofs(files: list[Path]) -> list[list[str]]:
    return [[*options, str(path)] for path in files for options in ([], PROOFS)]


def own_queries() -> list[str]:
    queries = sorted((HERE / "queries").glob("*.smt2"))
    subprocess.run([*CLEAVE_RUN, sys.executable, str(HERE / "both.py")], check=True)
    for_bitwuzla = [path for path in queries if "BV" in path.read_text()] + sorted(HERE.glob("*.smt2"))
    faults = check_stated("cvc5", with_and_without_proofs(queries), 60, must_all_count=True)
    return faults + check_stated("bitwuzla", [[str(path)] for path in for_bitwuzla], 60, must_all_count=True)


def cvc5_regressions(archive: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as folder, tarfile.open(archive) as packed:
        packed.extractall(folder, filter="data")
        jobs = with_and_without_proofs(sorted(Path(folder).rglob("*.smt2")))
        return check_stated("cvc5", jobs, 5, must_all_count=False)


def bitwuzla_regressions(folder: Path) -> list[str]:
    """Each file with the flags that Bitwuzla's own list gives it."""
    entries = re.findall(r"^ *(\['[^-].*\]),?$", (folder / "meson.build").read_text(), re.MULTILINE)
    jobs = [[*" ".join(sum(flags, [])).split(), str(folder / name)] for name, *flags in map(ast.literal_eval, entries)]
    return check_against_peer("bitwuzla", jobs, 10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cvc5", type=Path, help="run this archive of cvc5's regression files")
    parser.add_argument("--bitwuzla", type=Path, help="run this folder test/regress of Bitwuzla's sources")
    arguments = parser.parse_args()
    faults = cvc5_regressions(arguments.cvc5) if arguments.cvc5 else []
    faults += bitwuzla_regressions(arguments.bitwuzla) if arguments.bitwuzla else []
    sys.exit("\n".join(faults if arguments.cvc5 or arguments.bitwuzla else own_queries()) or 0)


main()
