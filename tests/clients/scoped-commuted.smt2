; EXPECT: unsat
(set-logic QF_BV)
(declare-const g Bool)
(declare-const x (_ BitVec 32))
(declare-const y (_ BitVec 32))
(declare-const w (_ BitVec 32))
; These change the order in which Bitwuzla puts the operands of the two products.
(assert (distinct x (_ bv0 32)))
(assert (distinct w (_ bv0 32)))
(assert (=> g (= x y)))
(assert (distinct (bvmul x w) (bvmul w y)))
(check-sat-assuming (g))
