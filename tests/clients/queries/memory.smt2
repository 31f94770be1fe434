; Two writes commute unless their addresses are the same.
; EXPECT: sat
; EXPECT: unsat
; EXPECT: sat
(set-logic QF_ABV)
(declare-const m (Array (_ BitVec 4) (_ BitVec 4)))
(declare-const i (_ BitVec 4))
(declare-const j (_ BitVec 4))
(declare-const k (_ BitVec 4))
(declare-const v (_ BitVec 4))
(assert (distinct (select (store (store m i v) j (bvnot v)) k) (select (store (store m j (bvnot v)) i v) k)))
(check-sat)
(push 1)
(assert (bvult i j))
(check-sat)
(pop 1)
(assert (bvugt k #x7))
(check-sat)
