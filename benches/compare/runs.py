"""One run of one contestant on one instance."""

import os
import re
import select
import shlex
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from corpus import Instance, satisfies, write_guesses

CLEAVE = "target/release/cleave"
VERIPB = Path("target/tools/bin/veripb")
CVC5 = ["target/tools/wheels/bin/python", "tests/clients/smt.py", "cvc5"]
# Two ranks over shared memory. Left alone, Open MPI looks for networks, and waits a second after exit code 10 or 20.
MPIRUN = shlex.split(
    "mpirun -n 2 --allow-run-as-root --quiet --mca pml ob1 --mca btl self,vader --mca odls_base_sigkill_timeout 0"
)
ANSWERS = {"s SATISFIABLE": "sat", "s UNSATISFIABLE": "unsat", "sat": "sat", "unsat": "unsat"}

UNKNOWN = "-"
WITNESSES = {"0": "safe", "1": "unsafe", "2": "safe"}


@dataclass(frozen=True)
class Run:
    is_solved: bool
    seconds: float
    megabytes: float
    propagations: int
    output: str = ""

    def score(self, limit: float) -> float:
        return self.seconds if self.is_solved else 2 * limit


class WrongAnswer(Exception):
    pass


def execute(command: list[str], limit: float, environment: dict[str, str]) -> Run:
    """Runs a command under a limit of wall time. GNU time gives the peak memory of that process alone."""
    with tempfile.TemporaryFile("w+") as output, tempfile.NamedTemporaryFile("r") as usage:
        started = time.perf_counter()
        process = subprocess.Popen(
            ["time", "-f", "%M", "-o", usage.name, *command],
            stdout=output,
            env=os.environ | environment,
            start_new_session=True,
        )
        ending = os.pidfd_open(process.pid)
        in_time = bool(select.select([ending], [], [], limit)[0])
        seconds = time.perf_counter() - started
        os.close(ending)
        if not in_time:
            os.killpg(process.pid, signal.SIGKILL)
        if process.wait() not in (0, 10, 20) and in_time:
            raise WrongAnswer(f"exit code {process.returncode}: {shlex.join(command)}")
        output.seek(0)
        text = output.read()
        count = re.search(r"^c propagations:? +(\d+)", text, re.MULTILINE)
        timed = re.search(r"^c timed (\S+)", text, re.MULTILINE)
        seconds = float(timed[1]) if timed else seconds
        kilobytes = int(usage.read().split()[-1]) if in_time else 0
        return Run(in_time, seconds, kilobytes / 1024, int(count[1]) if count else 0, text)


@dataclass(frozen=True)
class Contestant:
    """Given as `[VARIABLE=value ...] program [flags]`, or the better of two as `A | B`.

    See docs/benchmarks.md for the programs.
    """

    label: str
    peers: Path

    def run(self, instance: Instance, limit: float) -> Run:
        if " | " in self.label:
            runs = [Contestant(label, self.peers).run(instance, limit) for label in self.label.split(" | ")]
            return min(runs, key=lambda run: run.score(limit))
        words = shlex.split(
            self.label.replace("--hints {hints}", f"--hints {instance.hints}" if instance.hints else "")
        )
        environment = {"CLEAVE_THREADS": "1"}
        while "=" in words[0]:
            name, value = words.pop(0).split("=", 1)
            environment[name] = value
        with tempfile.TemporaryDirectory() as folder:
            scratch = Path(folder)
            if "{guesses}" in self.label:
                write_guesses(instance.path, scratch / "guesses")
            for name in ("proof", "guesses"):
                words = [word.replace(f"{{{name}}}", str(scratch / name)) for word in words]
            if words[0] == "simplify+kissat":
                run = self.simplify_then_solve(words[1:], instance, limit, scratch)
            else:
                run = execute(
                    self.command(words[0], words[1:], instance, environment.get("TREE", ".")), limit, environment
                )
            answer = answer_of(run.output, instance) if run.is_solved else None
            if answer not in (None, instance.expected) and instance.expected != UNKNOWN:
                raise WrongAnswer(f"{self.label} says {answer} on {instance.path.name}")
            if answer == "sat" and instance.path.suffix == ".cnf" and not satisfies(run.output, instance.path):
                raise WrongAnswer(f"{self.label} has a wrong model on {instance.path.name}")
            if answer == "unsat" and "CHECK" in environment:
                self.check_proof(instance.path, scratch / "proof")
        return Run(answer is not None, run.seconds, run.megabytes, run.propagations)

    def command(self, program: str, flags: list[str], instance: Instance, tree: str) -> list[str]:
        if program == "kissat":
            return [str(self.peers / "kissat"), "--seed=1", *flags, str(instance.path)]
        if program == "cadical":
            return [str(self.peers / "cadical"), str(instance.path), *flags]
        if program == "z3":
            return ["z3", *flags, str(instance.path)]
        if program == "yices":
            return [str(self.peers / "yices/bin/yices-smt2"), *flags, str(instance.path)]
        if program == "cvc5-minisat":
            return [*CVC5, "sat-solver=minisat", *flags, str(instance.path)]
        if program == "cvc5-cadical":
            return [*CVC5, *flags, str(instance.path)]
        if program == "cvc5":
            return [f"{tree}/{CLEAVE}", "run", "--", *CVC5, *flags, str(instance.path)]
        if program == "cluster":
            return [*MPIRUN, CLEAVE, "--cluster", *flags, str(instance.path)]
        path = CLEAVE if program == "cleave" else f"target/c-examples/{program}"
        return [f"{tree}/{path}", *flags, str(instance.path), *instance.bound.split()]

    def simplify_then_solve(self, flags: list[str], instance: Instance, limit: float, scratch: Path) -> Run:
        """The time is that of all three steps."""
        original, small, steps, kissat = (
            shlex.quote(str(path))
            for path in (instance.path, scratch / "small.cnf", scratch / "map", self.peers / "kissat")
        )
        script = f"{CLEAVE} simplify {original} {shlex.join(flags)} -o {small} --map {steps} && "
        script += f"{kissat} --seed=1 -q {small} | {CLEAVE} extend {original} --map {steps}"
        return execute(["sh", "-c", script], limit, {})

    def check_proof(self, formula: Path, proof: Path) -> None:
        checker = VERIPB if "veripb" in self.label else self.peers / "bin/rate"
        started = time.perf_counter()
        report = subprocess.run([checker, formula, proof], capture_output=True, text=True, check=False)
        if "s VERIFIED" not in report.stdout:
            raise WrongAnswer(f"{checker} rejects the proof of {formula.name}: {report.stdout[-300:]}{report.stderr}")
        megabytes, seconds = proof.stat().st_size / 1e6, time.perf_counter() - started
        print(f"{formula.name[:32]:32} has a proof of {megabytes:.1f} MB, checked in {seconds:.1f} s")


def answer_of(output: str, instance: Instance) -> str | None:
    """For iCNF, the numbers of satisfiable and unsatisfiable queries."""
    lines = output.splitlines()
    if instance.path.suffix == ".icnf":
        counted = f"answers {lines.count('s SATISFIABLE')}/{lines.count('s UNSATISFIABLE')}"
        return next((line for line in lines if line.startswith("answers")), counted).split()[1]
    if instance.path.suffix == ".aig" and output.endswith(" calls\n"):
        return "unsafe" if output.startswith(("unsafe", "bad")) else "safe"
    if lines[1:2] == ["b0"]:
        return WITNESSES[lines[0]]
    return next((ANSWERS[line] for line in lines if line in ANSWERS), None)
