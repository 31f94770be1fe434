"""One process with the wheels of cvc5 and Bitwuzla, whose CaDiCaLs differ. Each replays a proof through its tracer."""

import ctypes

import bitwuzla
import cvc5


def cvc5_checks_a_proof() -> None:
    terms = cvc5.TermManager()
    solver = cvc5.Solver(terms)
    for name, value in [("sat-solver", "cadical"), ("produce-proofs", "true"), ("check-proofs", "true")]:
        solver.setOption(name, value)
    solver.setLogic("QF_UF")
    a, b = (terms.mkConst(terms.getBooleanSort(), name) for name in "ab")
    for first in (a, a.notTerm()):
        for second in (b, b.notTerm()):
            solver.assertFormula(first.orTerm(second))
    assert solver.checkSat().isUnsat()


def bitwuzla_checks_an_interpolant() -> None:
    terms, options, kind = bitwuzla.TermManager(), bitwuzla.Options(), bitwuzla.Kind
    options.set_args("--produce-interpolants=true", "--check-interpolant=true")
    solver = bitwuzla.Bitwuzla(terms, options)
    x, y, z = (terms.mk_const(terms.mk_bv_sort(6), name) for name in "xyz")
    less = [terms.mk_term(kind.BV_ULT, pair) for pair in ([x, y], [y, z], [z, x])]
    solver.assert_formula(*less)
    assert solver.check_sat() == bitwuzla.Result.UNSAT
    assert solver.get_interpolant(less[:2]) is not None


version = ctypes.CDLL(None)._ZN7CaDiCaL6Solver7versionEv
version.restype = ctypes.c_char_p
assert b"cleave" in version()
for _ in range(2):
    cvc5_checks_a_proof()
    bitwuzla_checks_an_interpolant()
