"""Runs a benchmark set with Cleave beside its peers, checks every answer, and prints times and ratios."""

import argparse
import json
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path

import corpus
from runs import Contestant, Run, WrongAnswer

# For each set: the peer, which ratios refer to, and then the others.
CONTESTANTS = {
    "cnf": ["kissat", "cleave"],
    "recent": ["kissat", "cleave"],
    "large": ["kissat", "cleave"],
    "structured": ["cleave"],
    "scoped": ["cleave --hints {hints}"],
    "calls": ["replay-cadical | replay-minisat", "replay"],
    "modular": ["kissat", "cleave --threads 2"],
    "miter": ["kissat", "cleave", "cleave --hints {hints}"],
    "bmc": ["bmc-cadical", "bmc-minisat", "bmc"],
    "ic3": ["ic3-minisat", "ic3-cadical", "ic3", "ic3-extended"],
    "smt2": ["cvc5-minisat | cvc5-cadical", "z3", "yices", "smt"],
    "theories": ["cvc5-cadical", "cvc5"],
    "words": ["kissat", "cleave"],
    "datapath": ["cleave"],
    "multipliers": ["cleave"],
}
LIMITS = {"recent": 120, "large": 120, "structured": 10, "scoped": 10, "calls": 30}
LIMITS |= {"theories": 10, "words": 20, "datapath": 10, "multipliers": 20}
DEFAULT_LIMIT = 60
# Added to both times of a ratio, so that runs too short to time do not count.
DAMPING = 0.1


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="compare", description=__doc__)
    parser.add_argument("set", choices=CONTESTANTS)
    parser.add_argument("contestants", nargs="*", help="commands to compare, the peer first")
    parser.add_argument("--corpus", type=Path, default=Path("../shared/corpus"))
    parser.add_argument("--peers", type=Path, default=Path(), help="the folder that build-peers.sh filled")
    parser.add_argument("--only", default="", help="prefixes of instance names, separated by commas")
    parser.add_argument("--expected", help="only the instances with this answer")
    parser.add_argument("--limit", type=float, help="seconds for one run, if not the set's own")
    parser.add_argument("--jobs", type=int, default=1, help="instances at a time")
    parser.add_argument(
        "--race", action="append", default=[], help="a further command, which runs only until it is behind the last one"
    )
    parser.add_argument("--save", type=Path, help="write every run to this JSON file")
    arguments = parser.parse_intermixed_args()
    arguments.limit = arguments.limit or LIMITS.get(arguments.set, DEFAULT_LIMIT)
    return arguments


def race(contestant: Contestant, instances: list[corpus.Instance], limit: float, to_beat: float) -> str:
    """Runs until the contestant's PAR-2 has passed `to_beat`."""
    total = 0.0
    for count, instance in enumerate(instances, 1):
        run = contestant.run(instance, min(limit, to_beat - total))
        total += run.score(limit)
        if total >= to_beat and (count < len(instances) or not run.is_solved):
            return f"behind after {count} of {len(instances)}"
    return f"PAR-2 {total:.1f} s, ratio {total / to_beat:.3f}"


def summarize(labels: list[str], table: list[list[Run]], limit: float) -> None:
    reference = sum(row[0].score(limit) for row in table)
    for column, label in enumerate(labels):
        total = sum(row[column].score(limit) for row in table)
        solved = sum(row[column].is_solved for row in table)
        ratios = [(row[column].score(limit) + DAMPING) / (row[0].score(limit) + DAMPING) for row in table]
        line = f"{label}: {solved} of {len(table)} solved, typical ratio {statistics.geometric_mean(ratios):.3f}"
        line += f", PAR-2 {total:.1f} s, ratio {total / reference:.3f}"
        counted = [(row[column], row[0]) for row in table if row[column].propagations and row[0].propagations]
        if column and counted:
            speeds = [own.propagations / own.seconds / (peer.propagations / peer.seconds) for own, peer in counted]
            line += f", propagations a second {statistics.geometric_mean(speeds):.2f} times the peer's"
        print(line)


def main() -> int:
    arguments = parse_arguments()
    labels = arguments.contestants or CONTESTANTS[arguments.set]
    contestants = [Contestant(label, arguments.peers) for label in labels]
    instances = corpus.load(arguments.corpus, arguments.set, arguments.only.split(","), arguments.expected)
    if not instances:
        sys.exit("no instance matches")

    def run_all(instance: corpus.Instance) -> list[Run]:
        row = [contestant.run(instance, arguments.limit) for contestant in contestants]
        cells = (f"{run.seconds:7.2f} s {run.megabytes:4.0f} MB" if run.is_solved else f"{'-':^17}" for run in row)
        print(f"{instance.path.name[:32]:32} {instance.expected:6}", *cells, sep=" |", flush=True)
        return row

    print("columns:", "; ".join(labels))
    with ThreadPoolExecutor(arguments.jobs) as pool:
        try:
            table = list(pool.map(run_all, instances))
        except WrongAnswer as fault:
            pool.shutdown(cancel_futures=True)
            sys.exit(f"WRONG: {fault}")
    summarize(labels, table, arguments.limit)
    if arguments.save:
        runs = {
            it.path.name: dict(zip(labels, map(asdict, row), strict=True))
            for it, row in zip(instances, table, strict=True)
        }
        arguments.save.write_text(json.dumps(runs, indent=1))
    to_beat = sum(row[-1].score(arguments.limit) for row in table)
    for label in arguments.race:
        print(f"{label}:", race(Contestant(label, arguments.peers), instances, arguments.limit, to_beat), flush=True)
    return 0


sys.exit(main())
