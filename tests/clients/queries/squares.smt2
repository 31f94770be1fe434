; A square never leaves 2 or 3 modulo 4, and 17 is one modulo 64.
; EXPECT: unsat
; EXPECT: sat
(set-logic QF_BV)
(declare-const x (_ BitVec 6))
(push 1)
(assert (bvuge (bvurem (bvmul x x) #b000100) #b000010))
(check-sat)
(pop 1)
(assert (= (bvmul x x) #b010001))
(check-sat)
