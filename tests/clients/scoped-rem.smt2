; EXPECT: unsat
(set-logic QF_BV)
(declare-const g Bool)
(declare-const x (_ BitVec 32))
(declare-const y (_ BitVec 32))
(declare-const w (_ BitVec 32))
(assert (=> g (= x y)))
(assert (distinct (bvurem x w) (bvurem y w)))
(check-sat-assuming (g))
