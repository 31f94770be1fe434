/* IC3 (Bradley, VMCAI 2011), organised as PDR (Een, Mishchenko and Brayton, FMCAD 2011).
 * usage: ic3 MODEL
 * Prints an AIGER witness. Exits with 10 for a counterexample, and 20 for a proof of safety. */
#include "ic3_queries.h"

/* Latch literals by increasing variable: a set of states. */
typedef Ints Cube;

/* The states reachable in at most so many steps avoid this frame's cubes, and those of all later frames. */
typedef struct {
  ARRAY(Cube) blocked;
  int32_t activation;
} Frame;

/* With these inputs, all states of the cube lead into the successor's cube, or are bad if it has none. */
typedef struct Obligation {
  Cube cube;
  Ints inputs;
  size_t frame;
  struct Obligation *successor;
} Obligation;

static Aiger aiger;
static Step frames_step, lifting_step;
static ARRAY(Frame) frames;
static ARRAY(Obligation *) obligations, unblocked; /* All of one bad state, and those still to be done. */
static double *activity; /* For each variable: how often lately it was in a blocked cube. */

static Ints copy(Ints ints) {
  Ints result = {0};
  EACH(i, ints) PUSH(result, ints.at[i]);
  return result;
}

static int by_variable(const void *a, const void *b) { return abs(*(const int32_t *)a) - abs(*(const int32_t *)b); }

static int by_activity(const void *a, const void *b) {
  double difference = activity[abs(*(const int32_t *)b)] - activity[abs(*(const int32_t *)a)];
  return difference ? (difference > 0) - (difference < 0) : by_variable(a, b);
}

static void sort(Ints ints, int (*order)(const void *, const void *)) {
  if (ints.count) qsort(ints.at, ints.count, sizeof *ints.at, order);
}

static bool is_subset(Cube small, Cube large) {
  size_t found = 0;
  for (size_t i = 0; found < small.count && small.count - found <= large.count - i; i++) found += small.at[found] == large.at[i];
  return found == small.count;
}

static bool contradicts_reset(int32_t lit) { return aiger.reset[abs(lit) - 1 - first_latch(&aiger)] == (lit < 0); }

static bool has_initial_state(Cube cube) {
  EACH(i, cube) if (contradicts_reset(cube.at[i])) return false;
  return true;
}

static void add_frame(void) { PUSH(frames, (Frame){.activation = ++frames_step.variables}); }

static void assume_frame(size_t frame) {
  for (size_t later = frames.count; later-- > frame;) PUSH(frames_step.assumptions, frames.at[later].activation);
}

/* Widens the state of the last model to all that, with its inputs, do the same. */
static Obligation *lift(size_t frame, Obligation *successor) {
  Obligation *obligation = zeroed(1, sizeof *obligation);
  *obligation = (Obligation){.frame = frame, .successor = successor};
  Cube state = {0};
  for (unsigned node = 1; node < first_gate(&aiger); node++) {
    int32_t lit = aiger.matters[node] ? ipasir_val(frames_step.solver, node + 1) : 0;
    if (lit && node < first_latch(&aiger)) PUSH(obligation->inputs, lit), PUSH(lifting_step.assumptions, lit);
    else if (lit) PUSH(state, lit);
  }
  sort(state, by_activity);
  EACH(i, state) PUSH(lifting_step.assumptions, state.at[i]);
  if (successor) EACH(i, successor->cube) PUSH(lifting_step.temporary, -next_of(&aiger, successor->cube.at[i]));
  else PUSH(lifting_step.temporary, -lit_of_wire(aiger.bad));
  EACH(i, aiger.constraints) PUSH(lifting_step.temporary, -lit_of_wire(aiger.constraints.at[i]));
  if (is_satisfiable(&lifting_step)) die("a state and its inputs do not determine the next state");
  EACH(i, state) if (ipasir_failed(lifting_step.solver, state.at[i])) PUSH(obligation->cube, state.at[i]);
  sort(obligation->cube, by_variable);
  free(state.at);
  PUSH(obligations, obligation);
  return obligation;
}

/* Can no state of `frame` outside the cube step into it? If so, the cube widens to what that took. */
static bool is_unreachable_from(size_t frame, Cube *cube) {
  Cube ordered = copy(*cube);
  sort(ordered, by_activity);
  assume_frame(frame);
  EACH(i, ordered) PUSH(frames_step.assumptions, next_of(&aiger, ordered.at[i])), PUSH(frames_step.temporary, -ordered.at[i]);
  bool is_unreachable = !is_satisfiable(&frames_step);
  if (is_unreachable) {
    cube->count = 0;
    EACH(i, ordered) if (ipasir_failed(frames_step.solver, next_of(&aiger, ordered.at[i]))) cube->at[cube->count++] = ordered.at[i];
    for (size_t i = 0; has_initial_state(*cube); i++)
      if (contradicts_reset(ordered.at[i])) cube->at[cube->count++] = ordered.at[i];
    sort(*cube, by_variable);
  }
  free(ordered.at);
  return is_unreachable;
}

/* Drops literals, the least active first, while the cube stays unreachable from `frame`. */
static void generalize(size_t frame, Cube *cube) {
  Cube order = copy(*cube);
  sort(order, by_activity);
  while (order.count) {
    int32_t dropped = order.at[--order.count];
    Cube wider = {0};
    EACH(i, *cube) if (cube->at[i] != dropped) PUSH(wider, cube->at[i]);
    if (wider.count < cube->count && !has_initial_state(wider) && is_unreachable_from(frame, &wider)) free(cube->at), *cube = wider;
    else free(wider.at);
  }
  free(order.at);
}

/* Takes over the cube. */
static void add_blocked(size_t frame, Cube cube) {
  for (size_t earlier = 1; earlier <= frame; earlier++) {
    Frame *it = &frames.at[earlier];
    size_t kept = 0;
    EACH(i, it->blocked) {
      if (is_subset(cube, it->blocked.at[i])) free(it->blocked.at[i].at);
      else it->blocked.at[kept++] = it->blocked.at[i];
    }
    it->blocked.count = kept;
  }
  PUSH(frames.at[frame].blocked, cube);
  exclude(&frames_step, cube, -frames.at[frame].activation);
}

/* The last frame that already excludes the cube, or 0. */
static size_t blocked_until(Cube cube, size_t least) {
  for (size_t frame = frames.count - 1; frame >= least; frame--)
    EACH(i, frames.at[frame].blocked) if (is_subset(frames.at[frame].blocked.at[i], cube)) return frame;
  return 0;
}

/* Generalises a cube that `frame` can exclude, and gives the last frame that can. */
static size_t learn(size_t frame, Cube cube) {
  static double increment = 1;
  generalize(frame - 1, &cube);
  while (frame + 1 < frames.count && is_unreachable_from(frame, &cube)) frame++;
  EACH(i, cube) activity[abs(cube.at[i])] += increment;
  if ((increment *= 1.01) > 1e100) {
    for (unsigned var = 0; var <= first_gate(&aiger); var++) activity[var] /= increment;
    increment = 1;
  }
  add_blocked(frame, cube);
  return frame;
}

/* Shows that the obligation's states are unreachable, or gives the start of a path to them. */
static Obligation *block(Obligation *bad) {
  unblocked.count = 0;
  for (PUSH(unblocked, bad); unblocked.count;) {
    size_t lowest = 0;
    EACH(i, unblocked) if (unblocked.at[i]->frame <= unblocked.at[lowest]->frame) lowest = i;
    Obligation *it = unblocked.at[lowest];
    if (has_initial_state(it->cube)) return it;
    size_t until = blocked_until(it->cube, it->frame);
    if (!until) {
      Cube cube = copy(it->cube);
      if (!is_unreachable_from(it->frame - 1, &cube)) {
        free(cube.at);
        Obligation *predecessor = lift(it->frame - 1, it);
        PUSH(unblocked, predecessor);
        continue;
      }
      until = learn(it->frame, cube);
    }
    /* Looking for longer paths to the same states finds deep counterexamples early. */
    if ((it->frame = until + 1) == frames.count) unblocked.at[lowest] = unblocked.at[--unblocked.count];
  }
  return NULL;
}

static void forget_obligations(void) {
  EACH(i, obligations) free(obligations.at[i]->cube.at), free(obligations.at[i]->inputs.at), free(obligations.at[i]);
  obligations.count = 0;
}

/* Moves cubes on to later frames. Gives a frame that ends up equal to the next, or 0. */
static size_t propagate(void) {
  for (size_t frame = 1; frame + 1 < frames.count; frame++) {
    Frame *it = &frames.at[frame];
    for (size_t i = it->blocked.count; i-- > 0;) {
      if (i >= it->blocked.count) continue;
      Cube cube = copy(it->blocked.at[i]);
      if (is_unreachable_from(frame, &cube)) add_blocked(frame + 1, cube);
      else free(cube.at);
    }
    if (!it->blocked.count) return frame;
  }
  return 0;
}

static void print_counterexample(const Obligation *start) {
  Trace trace = {0};
  size_t steps = 0;
  for (unsigned latch = 0; latch < aiger.latches; latch++) PUSH(trace, aiger.reset[latch] == 1);
  EACH(i, start->cube) trace.at[abs(start->cube.at[i]) - 1 - first_latch(&aiger)] = start->cube.at[i] > 0;
  for (const Obligation *it = start; it; it = it->successor, steps++) {
    size_t first = trace.count;
    for (unsigned input = 0; input < aiger.inputs; input++) PUSH(trace, 0);
    EACH(i, it->inputs) trace.at[first + abs(it->inputs.at[i]) - 2] = it->inputs.at[i] > 0;
  }
  aiger_print_counterexample(&aiger, trace, steps);
  free(trace.at);
}

/* Has a fresh solver confirm that the frames from `first` on hold at the start, for ever, and imply safety. */
static void check_invariant(size_t first) {
  Step step = step_new(&aiger, true);
  for (size_t frame = first; frame < frames.count; frame++) EACH(i, frames.at[frame].blocked) exclude(&step, frames.at[frame].blocked.at[i], 0);
  PUSH(step.assumptions, lit_of_wire(aiger.bad));
  if (is_satisfiable(&step)) die("the invariant allows a bad state");
  for (size_t frame = first; frame < frames.count; frame++) EACH(i, frames.at[frame].blocked) {
    Cube cube = frames.at[frame].blocked.at[i];
    EACH(k, cube) PUSH(step.assumptions, next_of(&aiger, cube.at[k]));
    if (has_initial_state(cube) || is_satisfiable(&step)) die("the invariant is not inductive");
  }
  step_free(&step);
}

static int check(void) {
  add_frame();
  for (unsigned latch = 0; latch < aiger.latches; latch++) {
    if (aiger.reset[latch] < 0 || !aiger.matters[first_latch(&aiger) + latch]) continue;
    const int32_t clause[] = {-frames.at[0].activation, lit_of_wire(2 * (first_latch(&aiger) + latch) + !aiger.reset[latch]), 0};
    for (int i = 0; i < 3; i++) ipasir_add(frames_step.solver, clause[i]);
  }
  for (size_t fixed_point = 0;; forget_obligations()) {
    assume_frame(frames.count - 1);
    PUSH(frames_step.assumptions, lit_of_wire(aiger.bad));
    if (is_satisfiable(&frames_step)) {
      const Obligation *start = block(lift(frames.count - 1, NULL));
      if (start) return print_counterexample(start), 10;
    } else if (add_frame(), (fixed_point = propagate())) {
      check_invariant(fixed_point);
      return puts("0\nb0\n."), 20;
    }
  }
}

int main(int argc, char **argv) {
  if (argc != 2) die("usage: ic3 MODEL");
  aiger = aiger_read(argv[1]);
  frames_step = step_new(&aiger, true), lifting_step = step_new(&aiger, false);
  activity = zeroed(first_gate(&aiger) + 1, sizeof *activity);
  int answer = check();
  step_free(&frames_step), step_free(&lifting_step);
  return answer;
}
