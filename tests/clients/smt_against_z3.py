"""Checks the SMT example against Z3, on random incremental scripts.

usage: smt_against_z3.py EXAMPLE [SCRIPTS [FIRST_SEED]]
"""

import os
import random
import subprocess
import sys

FUNCTIONS = """(declare-fun f (U) U) (declare-fun g (U U) U) (declare-fun p (U) Bool)
(declare-fun h (Bool) U) (define-fun near ((u0 Int) (b Int)) Bool (and (<= (- u0 b) 1) (<= b (+ u0 1))))
(define-fun at0 ((x U)) Bool (= (f x) u0))"""
# Without delays, even these small scripts start threads, cases and every pass.
EAGER = {"CLEAVE_PARALLEL_DELAY": "0", "CLEAVE_SIMPLIFY_DELAY": "0", "CLEAVE_EFFORT": "10000"}


class Script:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.size = self.random.choice([3, 5, 9, 14])
        self.share_of_integers = self.random.choice([0, 0, 0.5, 1])
        self.share_of_terms = self.random.choice([0, 0.2, 0.5])

    def name(self, prefix: str) -> str:
        return f"{prefix}{self.random.randrange(self.size)}"

    def element(self, depth: int) -> str:
        if depth == 0 or self.random.random() >= self.share_of_terms:
            return self.name("u")
        a, b, condition = self.element(depth - 1), self.element(depth - 1), self.name("b")
        condition = self.random.choice([condition, f"(p {a})", f"(distinct {a} {b})"])
        return self.random.choice(
            [f"(f {a})", f"(f {a})", f"(g {a} {b})", f"(h {condition})", f"(ite {condition} {a} {b})"]
        )

    def atom(self) -> str:
        if self.random.random() < self.share_of_integers:
            x, y, z, bound = self.name("i"), self.name("i"), self.name("i"), self.random.randrange(5)
            relation = self.random.choice(["<", "<=", ">", ">=", "=", "distinct"])
            sides = [
                f"(- {x} {y}) {bound}",
                f"(- {x} {y}) (- {bound})",
                f"{x} (+ {y} {bound})",
                f"{x} {bound}",
                f"{x} {y} {z}",
            ]
            sides.append(f"{x} (ite {self.name('b')} {y} (- {z} 1))")
            return self.random.choice([f"(near {x} {y})", *(f"({relation} {it})" for it in sides)])
        a, b = self.element(2), self.element(2)
        others = [f"(p {a})", self.name("b"), f"(distinct {a} {b} {self.name('u')})", f"(let ((u0 {b})) (at0 u0))"]
        return f"(= {a} {b})" if self.random.random() < 0.8 else self.random.choice(others)

    def formula(self, depth: int) -> str:
        if depth == 0:
            return self.atom() if self.random.random() < 0.6 else f"(not {self.atom()})"
        operator = self.random.choice(["or"] * 6 + ["and", "=>", "xor", "=", "ite"])
        count = 3 if operator == "ite" else self.random.choice([2, 3, 3])
        return f"({operator} {' '.join(self.formula(self.random.randrange(depth)) for _ in range(count))})"

    def diamond(self) -> str:
        start, end, left, right = (self.name("u") for _ in range(4))
        return f"(or (and (= {start} {left}) (= {left} {end})) (and (= {start} {right}) (= {right} {end})))"

    def text(self) -> str:
        sorts = {"u": "U", "i": "Int", "b": "Bool"}
        constants = [f"(declare-const {prefix}{k} {sort})" for prefix, sort in sorts.items() for k in range(self.size)]
        lines, depth = ["(declare-sort U 0)", *constants, FUNCTIONS], 0
        for _ in range(12):
            if self.random.random() < 0.6:
                lines.append("(push 1)")
                depth += 1
            for _ in range(self.random.randrange(self.size**2 // 3 + 2)):
                lines.append(f"(assert {self.diamond() if self.random.random() < 0.03 else self.formula(2)})")
            assumed = f"(check-sat-assuming ({self.name('b')} (not {self.name('b')})))"
            lines.append("(check-sat)" if self.random.random() < 0.7 else assumed)
            closed = self.random.randint(0, depth) if self.random.random() < 0.5 else 0
            lines.append(f"(pop {closed})")
            depth -= closed
        return "\n".join(lines)


def symmetric_script(seed: int) -> str:
    """Random laws of an operation on a few elements, each stated for all of them. Then one that spoils the symmetry."""
    draw = random.Random(seed)
    elements = [f"e{k}" for k in range(draw.choice([3, 4, 5]))]

    def term(depth: int) -> str:
        return f"(g {term(draw.randrange(depth))} {term(draw.randrange(depth))})" if depth else draw.choice("xxyyk")

    lines = ["(declare-sort U 0) (declare-fun g (U U) U)", *(f"(declare-const {it} U)" for it in [*elements, "k"])]
    lines.append(f"(assert (distinct {' '.join(elements)}))")
    pairs = [(x, y) for x in elements for y in elements]
    for closed in ["k", *(f"(g {x} {y})" for x, y in pairs)]:
        lines.append(f"(assert (or {' '.join(f'(= {closed} {it})' for it in elements)}))")
    for _ in range(3):
        law = f"(or (= x y) ({draw.choice(['=', 'distinct'])} {term(2)} {term(draw.randrange(3))}))"
        lines += [*(f"(assert (let ((x {x}) (y {y})) {law}))" for x, y in pairs), "(check-sat)"]
    return "\n".join([*lines, f"(assert (= k {elements[-1]})) (check-sat)"])


def answers(command: list[str], script: str, environment: dict[str, str]) -> list[str]:
    run = subprocess.run(
        command, input=script, env=os.environ | environment, text=True, capture_output=True, check=False
    )
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout.split()


def main(example: str, scripts: str = "100", first_seed: str = "0") -> None:
    seen = []
    for seed in range(int(first_seed), int(first_seed) + int(scripts)):
        script = Script(seed).text() if seed % 5 else symmetric_script(seed)
        expected = answers(["z3", "-in"], script, {})
        seen += expected
        for flags, environment in [
            (["--no-hints"], {"CLEAVE_THREADS": "1"}),
            ([], EAGER | {"CLEAVE_THREADS": "1"}),
            ([], EAGER | {"CLEAVE_THREADS": str(2 + seed % 3), "CLEAVE_DETERMINISTIC": str(seed % 2)}),
        ]:
            assert answers([example, *flags, "-"], script, environment) == expected, f"seed {seed}, {environment}"
    assert set(seen) == {"sat", "unsat"}
    print(f"{seen.count('sat')} sat and {seen.count('unsat')} unsat, as Z3 says")


if __name__ == "__main__":
    main(*sys.argv[1:])
