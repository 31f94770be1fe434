/* What Cleave adds to IPASIR, on the same solver pointer.
 * Functions that return int give CLEAVE_OK or a negative CLEAVE_ERROR_* code.
 * Generated from src/ffi by `make headers`. MIT OR Apache-2.0. */

#ifndef CLEAVE_H
#define CLEAVE_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* Another solver's copy of ipasir.h serves as well. Older ones do not provide for C++. */
#if !defined(ipasir_h_INCLUDED) && !defined(_ipasir_h_INCLUDED) && !defined(IPASIR_H)
#ifdef __cplusplus
extern "C" {
#endif
#include "ipasir.h"
#ifdef __cplusplus
}
#endif
#endif

/* The version of this header. ipasir_signature gives that of the library. */
#define CLEAVE_VERSION_MAJOR 0
#define CLEAVE_VERSION_MINOR 3
#define CLEAVE_VERSION_PATCH 0

/**
 * The call succeeded.
 */
#define CLEAVE_OK 0

/**
 * A pointer, literal, name or value is not allowed. Nothing was changed.
 */
#define CLEAVE_ERROR_ARGUMENT -1

/**
 * The call is not allowed now. Nothing was changed.
 */
#define CLEAVE_ERROR_STATE -2

/**
 * Memory ran out, or a limit of size was passed. The solver can only be released.
 */
#define CLEAVE_ERROR_MEMORY -3

/**
 * A file could not be read or written.
 */
#define CLEAVE_ERROR_IO -4

/**
 * A fault in Cleave. The solver can only be released.
 */
#define CLEAVE_ERROR_INTERNAL -5

/**
 * The guess is not settled, or was never made.
 */
#define CLEAVE_CANDIDATE_OPEN 0

/**
 * The two literals are equal in every model.
 */
#define CLEAVE_CANDIDATE_PROVED 1

/**
 * Values that satisfy the gates or clauses around the two literals tell them apart.
 */
#define CLEAVE_CANDIDATE_REFUTED 2

/**
 * DRAT as text.
 */
#define CLEAVE_PROOF_DRAT 0

/**
 * DRAT in its binary encoding.
 */
#define CLEAVE_PROOF_BINARY_DRAT 1

/**
 * LRAT as text.
 */
#define CLEAVE_PROOF_LRAT 2

/**
 * LRAT in its binary encoding.
 */
#define CLEAVE_PROOF_BINARY_LRAT 3

/**
 * LIDRUP: the inputs, queries, models and cores of an incremental run, written as they happen.
 */
#define CLEAVE_PROOF_LIDRUP 4

/**
 * VeriPB 3.0: the only format that leaves counting and symmetry breaking on. It is written when it is closed.
 */
#define CLEAVE_PROOF_VERIPB 5

/**
 * The clause `id` is `lits`, as you gave it: directly, as half of a fact, or through a propagator.
 */
#define CLEAVE_STEP_ORIGINAL 0

/**
 * The clause `id` is `lits`. With those false, each of the `antecedents` in turn becomes unit, and the last false.
 * Read backwards they resolve, each on one variable, to exactly that clause.
 */
#define CLEAVE_STEP_DERIVED 1

/**
 * No later step cites the clause `id`, which is `lits`.
 */
#define CLEAVE_STEP_DELETED 2

/**
 * The clause `id` was set aside with an eliminated variable, and is back in the search. It was never deleted.
 */
#define CLEAVE_STEP_RESTORED 3

/**
 * A solve starts, and assumes `lits`.
 */
#define CLEAVE_STEP_QUERY 4

/**
 * It ends with the model `lits`.
 */
#define CLEAVE_STEP_SATISFIABLE 5

/**
 * It ends with the failed assumptions `lits`. The derived clause `id` is their negation.
 * If they are a literal and its negation, there is no such clause, and `id` is 0.
 */
#define CLEAVE_STEP_UNSATISFIABLE 6

/**
 * It ends without an answer.
 */
#define CLEAVE_STEP_UNKNOWN 7

/**
 * Every assignment lies in some part.
 */
#define CLEAVE_PARTITION_COMPLETE 1

/**
 * No assignment lies in two parts.
 */
#define CLEAVE_PARTITION_INDEPENDENT 2

/**
 * A simplified formula, and the way from its models to those of the original. It outlives its solver.
 */
typedef struct cleave_simplified cleave_simplified;

/**
 * One step of a proof. It and its arrays are only valid during the callback.
 */
typedef struct cleave_proof_step {
  /**
   * sizeof(cleave_proof_step) in the library. Later versions may add fields at the end.
   */
  size_t size;
  /**
   * One of CLEAVE_STEP_*. Later versions may add kinds, which can be ignored.
   */
  int kind;
  /**
   * IDs count up from 1, over original and derived clauses alike. 0 if the step has none.
   */
  uint64_t id;
  const int32_t *lits;
  size_t count;
  const uint64_t *antecedents;
  size_t antecedent_count;
} cleave_proof_step;

/**
 * A theory that takes part in the search. Any callback may be NULL, and each gets `data`.
 * It sees only the observed variables, and has been told of every change before it is asked anything.
 *
 * All callbacks but `new_level` and `backtrack` may call cleave_add_clause, cleave_add_lemma, cleave_observe,
 * cleave_unobserve, cleave_backtrack, cleave_set_phase, cleave_clear_phase and cleave_hint_*. Those take effect
 * after the callback, in order. They may also ask cleave_root_value, cleave_is_decision, cleave_atom and cleave_atom_key.
 */
typedef struct cleave_propagator {
  /**
   * sizeof(cleave_propagator). Later versions may add callbacks at the end, and will still take this size.
   */
  size_t size;
  void *data;
  /**
   * These literals became true, on the current level. Those of level 0 stay true for good.
   */
  void (*assigned)(void *data, const int32_t *lits, size_t count);
  /**
   * A level was opened. `decision` is its first literal if that is observed, or else 0.
   */
  void (*new_level)(void *data, int32_t decision);
  /**
   * The levels above `level` were undone, with their literals.
   */
  void (*backtrack)(void *data, size_t level);
  /**
   * An observed literal that the theory implies now, or 0. Asked again until it gives 0.
   */
  int32_t (*propagate)(void *data);
  /**
   * Why `propagate` gave `lit`: a clause of `lit` and literals that were false then, closed by 0.
   * It must stay valid until the next callback. Only asked when it is needed.
   */
  const int32_t *(*reason)(void *data, int32_t lit);
  /**
   * An observed literal to decide, once all assumptions hold and while a variable is open. 0 leaves the choice to the solver.
   */
  int32_t (*decide)(void *data);
  /**
   * Non-zero accepts the model. A refusal must add something that rules the model out.
   */
  int (*check_model)(void *data, const int32_t *model, size_t count);
  /**
   * These literals are true for good, whether they are observed or not. Each is reported once, on level 0.
   */
  void (*fixed)(void *data, const int32_t *lits, size_t count);
  /**
   * Non-zero if it only checks models. Of the other callbacks, only `fixed` is then called.
   */
  int is_lazy;
  /**
   * Non-zero if its reasons stay for good, as clauses do. Otherwise the solver may forget them.
   */
  int keeps_reasons;
  /**
   * The `data` of an independent copy of the theory, for another worker. Only asked on level 0, and the copy goes
   * on from there, with the same callbacks. It makes its requests on `solver`, in place of the original's.
   * With NULL, that worker goes without a theory.
   *
   * A fork runs on any thread, on one at a time, and may be forked again. It may be told of an atom that another has
   * introduced. In a case it hears the conditions as fixed, and all that it says need only hold where they do.
   */
  void *(*fork)(void *data, void *solver);
  /**
   * Frees a fork, on any thread. It comes once for each, before the solve returns.
   */
  void (*release)(void *data);
} cleave_propagator;

/**
 * Gets an array of `count` literals, which is valid during the call only.
 */
typedef void (*cleave_literals_callback)(void *data, const int32_t *lits, size_t count);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The message of the latest error, or NULL if there was none.
 * It stays valid until the next call on this solver.
 */
const char *cleave_last_error(void *solver);

/**
 * The code of the latest error, or CLEAVE_OK. This is how the IPASIR functions report theirs.
 */
int cleave_last_error_code(void *solver);

/**
 * Forgets the latest error. A solver that lost part of its formula stays unable to solve.
 */
void cleave_clear_error(void *solver);

/**
 * A fact: `a` and `b` are equal. It means exactly the clauses (-a b) and (a -b).
 */
int cleave_hint_equal(void *solver, int32_t a, int32_t b);

/**
 * A guarded fact: if `guard` is true, `a` and `b` are equal.
 * It means exactly the clauses (-guard -a b) and (-guard a -b).
 */
int cleave_hint_equal_if(void *solver, int32_t guard, int32_t a, int32_t b);

/**
 * A guess that `a` and `b` are equal. It never changes an answer.
 */
int cleave_hint_candidate(void *solver, int32_t a, int32_t b);

/**
 * What became of the guess that `a` and `b` are equal: a CLEAVE_CANDIDATE_* value, or an error code.
 */
int cleave_candidate_status(void *solver, int32_t a, int32_t b);

/**
 * A literal that is the same for all literals known to be equivalent to `lit`, and is negated with it.
 * 0 after an error.
 */
int32_t cleave_representative(void *solver, int32_t lit);

/**
 * Sets a callback for each pair of literals that the solver finds equivalent and merges. NULL clears it.
 */
int cleave_set_equivalence(void *solver, void *data, void (*equivalent)(void *data, int32_t a, int32_t b));

/**
 * Sets an option, such as "threads" to "4". `cleave --help` lists them all.
 */
int cleave_set_option(void *solver, const char *name, const char *value);

/**
 * The value of an option, or NULL after an error. It stays valid until the next call on this solver.
 */
const char *cleave_get_option(void *solver, const char *name);

/**
 * Stores the count called `name`, such as "conflicts", in `*count`.
 */
int cleave_get_statistic(void *solver, const char *name, uint64_t *count);

/**
 * Stores how many open variables, irredundant clauses and learned clauses the search has now. Any may be NULL.
 */
int cleave_get_size(void *solver,
                    size_t *variables,
                    size_t *clauses,
                    size_t *learned);

/**
 * The name of the statistic with this index, from 0 on, or NULL past the last.
 */
const char *cleave_statistic_name(size_t index);

/**
 * Adds the clause of `count` literals at `lits`, which has no closing 0.
 */
int cleave_add_clause(void *solver, const int32_t *lits, size_t count);

/**
 * Adds for good that an odd number of `lits` is true. Negate one of them to ask for an even number.
 */
int cleave_add_xor(void *solver, const int32_t *lits, size_t count);

/**
 * Adds for good that at most `most` of `lits` are true. A literal counts as often as it is listed.
 * A negative bound is an error.
 */
int cleave_add_at_most(void *solver, const int32_t *lits, size_t count, int64_t most);

/**
 * Adds a clause for the next solve only. It counts as given: it is never part of the failed assumptions.
 */
int cleave_add_temporary_clause(void *solver, const int32_t *lits, size_t count);

/**
 * After a solve that returned 20: 1 if its temporary clauses took part in that. 0 if not, and in any other state.
 */
int cleave_temporary_clauses_failed(void *solver);

/**
 * Confines the next solve to the variables of `lits`, of its assumptions and of its temporary clauses.
 * 20 keeps its meaning. 10 then says only that those variables have values that satisfy every constraint
 * which lies wholly among them; ipasir_val may give 0 for the others.
 * A solver that has used a domain simplifies less. One that has simplified before its first ignores domains.
 */
int cleave_set_domain(void *solver, const int32_t *lits, size_t count);

/**
 * Makes the next solve return 0 after this many conflicts of the calling thread.
 */
int cleave_limit_conflicts(void *solver, uint64_t conflicts);

/**
 * Makes the next solve return 0 after this many ticks: a measure of work that is the same on every run.
 */
int cleave_limit_ticks(void *solver, uint64_t ticks);

/**
 * Makes the next solve return 0 where it would need more decisions than these, not counting assumptions.
 * Such a solve runs on the calling thread alone.
 */
int cleave_limit_decisions(void *solver, uint64_t decisions);

/**
 * Makes the next solve return 0 after this much wall time.
 */
int cleave_limit_seconds(void *solver, double seconds);

/**
 * Makes the running solve return 0, or the next one if none runs.
 * Unlike any other function, it may be called from any thread, callback or signal handler.
 */
int cleave_interrupt(void *solver);

/**
 * Makes decisions on the variable of `lit` pick `lit`, until cleave_clear_phase.
 */
int cleave_set_phase(void *solver, int32_t lit);

/**
 * Leaves the phase of a variable to the solver again.
 */
int cleave_clear_phase(void *solver, int32_t lit);

/**
 * Advises that a variable will be used again, so removing it would be wasted. Never needed. Calls nest.
 */
int cleave_freeze(void *solver, int32_t lit);

/**
 * Takes back one cleave_freeze.
 */
int cleave_melt(void *solver, int32_t lit);

/**
 * Whichever of `lit` and `-lit` is known to be true in every model, or 0.
 */
int32_t cleave_root_value(void *solver, int32_t lit);

/**
 * 1 if the clauses are known to contradict each other, whatever is assumed, or else 0.
 */
int cleave_is_refuted(void *solver);

/**
 * An independent solver with the same formula, options and learned state, or NULL after an error.
 * Callbacks, the proof, the last answer and the requests for the next solve stay behind.
 */
void *cleave_clone(void *solver);

/**
 * Starts a proof that goes to `callback`, step by step, in place of a file. Must come before the first clause or hint.
 * The callback runs on the calling thread, and has had all steps of a call when that returns.
 */
int cleave_set_proof_callback(void *solver,
                              void *data,
                              void (*callback)(void *data, const struct cleave_proof_step *step));

/**
 * Starts writing a proof to the file at `path`. Must come before the first clause or hint.
 * The proof is only complete after cleave_close_proof or ipasir_release.
 * It is compressed if the name ends in .gz, .xz, .bz2 or .zst.
 */
int cleave_open_proof(void *solver, const char *path, int format);

/**
 * The same for a stream, which must stay open until the proof is closed. Closing it is up to the caller.
 */
int cleave_open_proof_stream(void *solver, FILE *stream, int format);

/**
 * Also writes the formula that the open proof is for, clauses and facts, to `path` as DIMACS.
 * Must come before the first clause or hint.
 */
int cleave_write_proof_formula(void *solver, const char *path);

/**
 * Writes the rest of the proof and closes its file. The solver goes on without one.
 */
int cleave_close_proof(void *solver);

/**
 * Promises that no further clause, hint or assumption will come; from now on they are errors.
 * The solver then keeps less about what it removes, and writes its proof without holding steps back.
 */
int cleave_seal(void *solver);

/**
 * Attaches a copy of `*propagator` in place of the last one, or with NULL none.
 * No variable is observed afterwards. It runs on the calling thread, and sees every model. Other threads only consult its forks.
 */
int cleave_set_propagator(void *solver,
                          const struct cleave_propagator *propagator);

/**
 * Makes the attached propagator see the variable of `lit`, which may be new.
 */
int cleave_observe(void *solver, int32_t lit);

/**
 * Hides the variable of `lit` from the attached propagator again, and frees it to be eliminated.
 * If it has a value, the search backtracks to before that.
 */
int cleave_unobserve(void *solver, int32_t lit);

/**
 * 1 if the variable of `lit` is observed, and got its value by a decision or as an assumption, or else 0.
 */
int cleave_is_decision(void *solver, int32_t lit);

/**
 * The variable that stands for the `size` bytes at `key`, in the propagator and in all its forks. It is observed from
 * now on. 0 on failure. Keys last until the propagator is replaced.
 *
 * A new key gets a variable above all that the solver has seen between solves. So a propagator that uses keys must
 * take each new variable of a solve in this way, and between solves those after cleave_max_variable.
 */
int32_t cleave_atom(void *solver,
                    const void *key,
                    size_t size);

/**
 * Copies the key that the variable of `lit` stands for to `key`, but at most `size` bytes.
 * Gives the size of the whole key, or 0 if the variable is no atom.
 */
size_t cleave_atom_key(void *solver, int32_t lit, void *key, size_t size);

/**
 * The largest variable that the solver has seen or has given to an atom, or 0.
 */
int32_t cleave_max_variable(void *solver);

/**
 * From a propagator's callback: adds a clause that the solver may forget, as it can be given again.
 */
int cleave_add_lemma(void *solver, const int32_t *lits, size_t count);

/**
 * From a propagator's callback: undoes the levels above `level`.
 */
int cleave_backtrack(void *solver, size_t level);

/**
 * Simplifies the clauses under the hints, and gives a copy of the result, or NULL after an error.
 * Variables keep their numbers. On those of `keep`, both formulas have the same models.
 */
struct cleave_simplified *cleave_simplify(void *solver, const int32_t *keep, size_t count);

/**
 * Passes each clause of the simplified formula to `clause`.
 */
int cleave_simplified_clauses(const struct cleave_simplified *simplified,
                              void *data,
                              cleave_literals_callback clause);

/**
 * Extends a model of the simplified formula, given by its true literals, and passes the true literals of
 * the original's variables to `extended`, in one call. Variables that neither list holds count as false.
 */
int cleave_simplified_extend(const struct cleave_simplified *simplified,
                             const int32_t *model,
                             size_t count,
                             void *data,
                             cleave_literals_callback extended);

/**
 * Frees a simplified formula. NULL is allowed.
 */
void cleave_simplified_release(struct cleave_simplified *simplified);

/**
 * Makes the next solve work on these parts, in parallel and in this order, and split the hard ones again.
 * Whatever they leave out is searched as one more part, so the answer never depends on them.
 *
 * A constraint is literals of which an odd number is true, closed by a 0: `a 0` is a literal, and `a -b 0`
 * says that a equals b. A part is constraints, closed by another 0. `count` includes the zeros.
 */
int cleave_set_partition(void *solver, const int32_t *parts, size_t count);

/**
 * Stores in `*properties` the sum of the CLEAVE_PARTITION_* values that hold for these parts.
 */
int cleave_check_partition(void *solver, const int32_t *parts, size_t count, int *properties);

/**
 * Passes `parts`, in one call, a complete and independent partition of up to 2^`depth` parts, in the form that
 * cleave_set_partition takes. It is made as the option `strategy` says: by pairs, by parities, or else by look-ahead.
 */
int cleave_propose_partition(void *solver,
                             uint32_t depth,
                             void *data,
                             cleave_literals_callback parts);

/**
 * After a solve that returned 10: 1 if the model stays one when the variable of `lit` alone changes its value.
 * 0 if not, for assumed and observed variables, and after an error. A domain or sealing makes it one.
 * The first question after a solve takes a pass over the formula.
 */
int cleave_is_flippable(void *solver,
                        int32_t lit);

/**
 * The same, and if it gives 1 it has changed that value.
 */
int cleave_flip(void *solver, int32_t lit);

/**
 * Passes `implied`, in one call, the literals that are known to hold wherever the clauses and the last solve's
 * assumptions do. After a solve with a limit of 0 decisions, that is what propagation has found.
 */
int cleave_implied(void *solver,
                   void *data,
                   cleave_literals_callback implied);

/**
 * Passes `visit` each clause of the formula as it is now, with a witness. All of them together are equivalent to
 * the clauses that were given. Those with an empty witness are the simplified formula. The others extend its
 * models: go through them backwards, and where one is false make its witness true. That never changes a variable
 * of `keep`. Variables that tie the pieces of a long XOR are numbered after your last.
 */
int cleave_traverse(void *solver,
                    const int32_t *keep,
                    size_t count,
                    void *data,
                    void (*visit)(void *data,
                                  const int32_t *lits,
                                  size_t count,
                                  const int32_t *witness,
                                  size_t witness_count));

/**
 * Adds the clauses of a DIMACS or iCNF file, plain or compressed, and passes `query` the literals of each `a` line.
 * With `is_strict`, a missing header or wrong counts are errors. An error names the line, and the clauses before
 * it stay. `variables`, if not NULL, gets the largest variable that the file declares or holds.
 */
int cleave_read_dimacs(void *solver,
                       FILE *stream,
                       int is_strict,
                       int32_t *variables,
                       void *data,
                       cleave_literals_callback query);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* CLEAVE_H */
