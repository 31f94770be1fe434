; The first check ends without a decision, and the second needs the theory again.
; EXPECT: sat
; EXPECT: unsat
(set-logic QF_LRA)
(declare-const y Real)
(assert (<= y 2))
(check-sat)
(assert (>= y 3))
(check-sat)
