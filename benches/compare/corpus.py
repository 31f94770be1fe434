"""The benchmark sets: their instances, unpacked, and how to check an answer."""

import csv
import lzma
import random
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

UNPACKED = Path("target/corpus")
GUESSES = 100_000


@dataclass(frozen=True)
class Instance:
    path: Path
    expected: str
    bound: str
    hints: Path | None


def unpacked(packed: Path) -> Path:
    if packed.suffix != ".xz":
        return packed
    path = UNPACKED / packed.parent.name / packed.stem
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial")
        partial.write_bytes(lzma.decompress(packed.read_bytes()))
        partial.rename(path)
    return path


def unrolled(corpus: Path, model: Path, bound: str) -> Path:
    path = UNPACKED / "unrolled" / f"{model.stem}-{bound}.cnf"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial")
        with partial.open("w") as output:
            subprocess.run([sys.executable, corpus / "unroll.py", model, bound], stdout=output, check=True)
        partial.rename(path)
    return path


def load(corpus: Path, name: str, prefixes: list[str], expected: str | None) -> list[Instance]:
    """The instances of a set whose names start with one of the prefixes."""
    instances = []
    with (corpus / f"{name}.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            packed = corpus / row["file"]
            if not packed.name.startswith(tuple(prefixes)) or expected not in (None, row["expected"]):
                continue
            hints = packed.with_name(packed.name.replace(".icnf", ".hints").replace(".cnf", ".hints"))
            has_hints = hints != packed and hints.exists()
            if name == "large":
                path, bound = unrolled(corpus, packed, row["bound"]) if row["bound"] != "-" else unpacked(packed), ""
            else:
                path, bound = unpacked(packed), row.get("bound", "")
            instances.append(Instance(path, row["expected"], bound, unpacked(hints) if has_hints else None))
    return instances


def write_guesses(formula: Path, hints: Path) -> None:
    """Candidates on random pairs of the formula's variables, so that next to none of them holds."""
    with formula.open(errors="replace") as lines:
        variables = int(next(line for line in lines if line.startswith("p")).split()[2])
    rng = random.Random(0)
    pairs = (rng.sample(range(1, variables + 1), 2) for _ in range(GUESSES))
    hints.write_text("".join(f"? {a} {b * rng.choice((1, -1))} 0\n" for a, b in pairs))


def satisfies(output: str, formula: Path) -> bool:
    """Whether the `v` lines give no variable both values, and make every clause true."""
    model = {int(word) for line in output.splitlines() if line.startswith("v") for word in line.split()[1:]} - {0}
    if any(-lit in model for lit in model):
        return False
    is_true = False
    with formula.open(errors="replace") as lines:
        for line in lines:
            if line.startswith("%"):
                break
            for lit in map(int, [] if line.startswith(("c", "p")) else line.split()):
                if lit == 0 and not is_true:
                    return False
                is_true = lit != 0 and (is_true or lit in model)
    return True
