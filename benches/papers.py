"""Repeats the experiments of the abstraction paper and of the SOM paper. See docs/benchmarks.md."""

import random
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CLEAVE = "target/release/cleave"
PLAIN_CDCL = ["--threads=1", "--strategy=portfolio", "--lookahead-share=0", "--walk=false"]
LIMIT = 10


def cleave(*arguments: str | Path) -> tuple[float, subprocess.CompletedProcess[str]]:
    started = time.perf_counter()
    result = subprocess.run([CLEAVE, *arguments], capture_output=True, text=True, check=False)
    if result.returncode == 1:
        sys.exit(result.stderr)
    return time.perf_counter() - started, result


def ticks_to_solve(path: Path) -> tuple[bool, int]:
    """Whether the formula is satisfiable, and the work to find out, which unlike time has no noise."""
    _, result = cleave(path, "--no-model", *PLAIN_CDCL)
    return result.returncode == 10, int(re.findall(r"^c ticks +(\d+)", result.stdout, re.MULTILINE)[0])


def write_random_formula(path: Path, seed: int, variables: int) -> None:
    rng = random.Random(seed)
    count = round(4.2 * variables)
    clauses = ([var * rng.choice((1, -1)) for var in rng.sample(range(1, variables + 1), 3)] for _ in range(count))
    path.write_text(f"p cnf {variables} {count}\n" + "".join(f"{a} {b} {c} 0\n" for a, b, c in clauses))


def pairs(folder: Path, formulas: int, variables: int) -> None:
    """Two solvers take one half each: they are done at the first model, or when both have refuted theirs."""
    faster: dict[tuple[str, bool], list[bool]] = {}
    for seed in range(formulas):
        write_random_formula(folder / "whole.cnf", seed, variables)
        is_satisfiable, whole = ticks_to_solve(folder / "whole.cnf")
        for choice in ("random", "frequent"):
            split = ["--strategy=pairs", f"--pair-choice={choice}", "--depth=1", f"--seed={seed}"]
            cleave("partition", folder / "whole.cnf", *split, "--parts", folder / "half")
            halves = [ticks_to_solve(folder / f"half{number}.cnf") for number in (1, 2)]
            if any(has_model for has_model, _ in halves) != is_satisfiable:
                sys.exit(f"WRONG: the halves of formula {seed} disagree with the whole")
            both = min((ticks for has_model, ticks in halves if has_model), default=max(ticks for _, ticks in halves))
            faster.setdefault((choice, is_satisfiable), []).append(both < whole)
    for (choice, is_satisfiable), wins in sorted(faster.items()):
        print(f"{choice}, {'satisfiable' if is_satisfiable else 'unsatisfiable'}: {sum(wins)} of {len(wins)} sped up")


def maps(paths: list[str]) -> None:
    """For each file: cut width, the lighter side's share of the clauses and time, and the time to solve."""
    sped_up = 0
    for path in paths:
        cells, times = [], {}
        for strategy in ("som", "cutset"):
            report = cleave("partition", path, f"--strategy={strategy}")[1].stdout
            width, seconds = re.findall(r"cut: (\d+) variables, found in (\S+) s", report)[0]
            sides = [int(count) for count in re.findall(r"(\d+) clauses", report)]
            cells.append(f"{strategy} {width:>4} {min(sides) / sum(sides):4.0%} {seconds} s")
        for strategy in ("som", "portfolio"):
            times[strategy] = cleave(path, "-n", "--threads=1", f"--strategy={strategy}", f"--time-limit={LIMIT}")[0]
        sped_up += times["som"] < min(times["portfolio"], LIMIT)
        solved = f"solved in {times['som']:.2f} s, without a cut in {times['portfolio']:.2f} s"
        print(f"{Path(path).name[:28]:28} {sum(sides):6} clauses", *cells, solved, sep=" | ", flush=True)
    print(f"{sped_up} of {len(paths)} sped up")


if sys.argv[1:2] == ["pairs"]:
    with tempfile.TemporaryDirectory() as scratch:
        pairs(Path(scratch), formulas=100, variables=250)
elif sys.argv[1:2] == ["maps"]:
    maps(sys.argv[2:])
else:
    sys.exit("usage: papers.py pairs | papers.py maps FILE...")
