-- Lean checks each of Cleave's LRAT proofs, and reads a counterexample from its model.
import Std.Tactic.BVDecide

theorem halves (x y : BitVec 32) : (x &&& y) + (x ||| y) = x + y := by bv_decide

theorem commutes (x y : BitVec 6) : x * y = y * x := by bv_decide (config := { acNf := false })

theorem divides (x y : BitVec 8) : x / y * y + x % y = x := by bv_decide (config := { solverMode := .default })

theorem in_text (x y : BitVec 16) : x < y → x - y ≠ 0 := by bv_decide (config := { binaryProofs := false })

/-- error: The prover found a counterexample, consider the following assignment:
x = 171#8 -/
#guard_msgs in
example (x : BitVec 8) : x * 3 ≠ 1 := by bv_decide (config := { solverMode := .counterexample })
