/* The proof forest is that of Nieuwenhuis and Oliveras, "Proof-producing congruence closure" (2005).
 *
 * An equation is a node too. Two equations on equal sides are congruent, so they take the same value, and that is all
 * there is to disequalities. */
#include "equality.h"

enum { NONE = NO_NODE, TRUE_NODE, FALSE_NODE };
/* A node with few uses is a mere link in a chain. A shortcut over a busy one would be one of very many. */
enum { MAX_USES_OF_A_LINK = 6, PASSAGES_FOR_A_SHORTCUT = 4 };

/* Why two nodes are equal. A crossed congruence is one of a = b with b = a. */
typedef struct { enum { ASSERTED, CONGRUENT, CROSSED, EQUAL_SIDES } kind; int32_t lit; } Cause;

typedef struct {
  int root, next_in_class, class_size;
  int function, first_argument, arity;
  int first_use, uses;
  bool is_covered; /* A congruent node stands for it in the table of signatures. */
  int32_t variable;
  int link; /* Its parent in the proof forest. */
  Cause cause;
  size_t asserted_at, implied_at; /* Marks. The first is 0 unless its variable has been asserted true. */
  uint64_t climbed_in, explained_in;
  unsigned passages;
} Node;

typedef struct { int parent, next; } Use;
typedef struct { int node, next; uint32_t hash; } Signature;
typedef struct { int a, b; Cause cause; } Merge;
typedef struct { enum { PLACED, SIGNED, COVERED, STATED, MERGED } kind; int node, partner, old_root; } Change;

struct Equality {
  ARRAY(Node) nodes;
  Ints arguments, node_of_variable;
  ARRAY(Use) uses;
  int placed; /* So many nodes take part. */
  /* A signature is never removed before its undo. An outdated one matches nothing, and comes true again. */
  ARRAY(Signature) signatures;
  Ints buckets;
  ARRAY(Change) changes;
  ARRAY(Merge) pending;
  Ints to_explain, path;
  uint64_t climbs, explanations;
  Findings findings;
};

#define EACH_ARRAY(DO, e) \
  DO((e)->nodes), DO((e)->arguments), DO((e)->node_of_variable), DO((e)->uses), DO((e)->signatures), DO((e)->buckets), \
  DO((e)->changes), DO((e)->pending), DO((e)->to_explain), DO((e)->path), DO((e)->findings.implied), \
  DO((e)->findings.ties), DO((e)->findings.shortcuts)

static int argument(const Equality *e, int node, int index) { return e->arguments.at[e->nodes.at[node].first_argument + index]; }
static int class_of_argument(const Equality *e, int node, int index) { return e->nodes.at[argument(e, node, index)].root; }
static int *bucket_of(Equality *e, uint32_t hash) { return &e->buckets.at[hash & (e->buckets.count - 1)]; }
static void record(Equality *e, int kind, int node) { PUSH(e->changes, (Change){kind, node, NONE, NONE}); }

int equality_node_of(const Equality *e, int32_t lit) {
  return (size_t)abs(lit) < e->node_of_variable.count ? e->node_of_variable.at[abs(lit)] : NONE;
}

/* ---- Nodes ---- */

static void link_signature(Equality *e, int index) {
  int *bucket = bucket_of(e, e->signatures.at[index].hash);
  e->signatures.at[index].next = *bucket;
  *bucket = index;
}

int equality_term(Equality *e, int function, const int *arguments, size_t count, int32_t variable) {
  int node = e->nodes.count;
  PUSH(e->nodes, (Node){.root = node, .next_in_class = node, .class_size = 1, .function = function, .arity = count,
                        .first_argument = e->arguments.count, .first_use = NONE, .variable = variable, .link = NONE});
  for (size_t i = 0; i < count; i++) {
    Node *used = &e->nodes.at[arguments[i]];
    PUSH(e->arguments, arguments[i]);
    PUSH(e->uses, (Use){node, used->first_use});
    used->first_use = e->uses.count - 1, used->uses++;
  }
  while (e->node_of_variable.count <= (size_t)variable) PUSH(e->node_of_variable, NONE);
  if (variable) e->node_of_variable.at[variable] = node;
  if (e->buckets.count < 4 * e->nodes.count) {
    size_t buckets = e->buckets.count ? 2 * e->buckets.count : 64;
    for (e->buckets.count = 0; e->buckets.count < buckets;) PUSH(e->buckets, NONE);
    EACH(index, e->signatures) link_signature(e, index);
  }
  return node;
}

void equality_equation(Equality *e, int32_t variable, int left, int right) {
  equality_term(e, EQUALS, (int[]){left, right}, 2, variable);
}

Equality *equality_new(void) {
  Equality *e = zeroed(1, sizeof *e);
  for (; e->placed <= FALSE_NODE; e->placed++) equality_term(e, 0, NULL, 0, 0);
  return e;
}

Equality *equality_copy(const Equality *original) {
  Equality *e = duplicate(original, 1, sizeof *e);
  EACH_ARRAY(UNSHARE, e);
  return e;
}

void equality_free(Equality *e) { EACH_ARRAY(FREE, e), free(e); }

int equality_count_nodes(const Equality *e) { return e->nodes.count; }

Term equality_view(const Equality *e, int node) {
  const Node *it = &e->nodes.at[node];
  return (Term){it->function, it->arity, it->arity ? &e->arguments.at[it->first_argument] : NULL};
}

Findings *equality_findings(Equality *e) { return &e->findings; }

/* ---- Explanations ---- */

static void want_explained(Equality *e, int a, int b) {
  if (a != b) PUSH(e->to_explain, a), PUSH(e->to_explain, b);
}

static void explain_cause(Equality *e, int a, int b, Cause cause, Ints *clause) {
  if (cause.kind == ASSERTED) {
    PUSH(*clause, -cause.lit);
  } else if (cause.kind == EQUAL_SIDES) {
    int equation = a == TRUE_NODE ? b : a;
    want_explained(e, argument(e, equation, 0), argument(e, equation, 1));
  } else {
    for (int i = 0; i < e->nodes.at[a].arity; i++)
      want_explained(e, argument(e, a, i), argument(e, b, cause.kind == CROSSED ? 1 - i : i));
  }
}

/* Fills `path` with the nodes of the proof forest from a to b. */
static void find_path(Equality *e, int a, int b) {
  Node *nodes = e->nodes.at;
  int top = b, below_top = 0;
  e->climbs++;
  for (int node = a; node != NONE; node = nodes[node].link) nodes[node].climbed_in = e->climbs;
  for (; nodes[top].climbed_in != e->climbs; top = nodes[top].link) below_top++;
  for (e->path.count = 0; a != top; a = nodes[a].link) PUSH(e->path, a);
  for (int i = 0; i <= below_top; i++) PUSH(e->path, top);
  for (size_t i = e->path.count; b != top; b = nodes[b].link) e->path.at[--i] = b;
}

/* Of two neighbours in the proof forest, the one that holds their link. */
static Node *holder(Equality *e, int a, int b) { return &e->nodes.at[e->nodes.at[a].link == b ? a : b]; }

/* The variable of an equation that leaves out the middle of three nodes, and was asserted before `mark`. Or else 0.
 * Without such equations, a chain of n diamonds has 2^n explanations, each of which must be refuted by itself. */
static int32_t shortcut(Equality *e, const int *three, size_t mark) {
  Node *middle = &e->nodes.at[three[1]];
  if (middle->uses > MAX_USES_OF_A_LINK || middle->variable || three[1] <= FALSE_NODE) return 0;
  if (holder(e, three[0], three[1])->cause.kind != ASSERTED || holder(e, three[1], three[2])->cause.kind != ASSERTED) return 0;
  for (int use = e->nodes.at[three[0]].first_use; use != NONE; use = e->uses.at[use].next) {
    int parent = e->uses.at[use].parent;
    const Node *it = &e->nodes.at[parent];
    if (it->function == EQUALS && it->asserted_at && it->asserted_at <= mark &&
        (argument(e, parent, 0) == three[2] || argument(e, parent, 1) == three[2]))
      return it->variable;
  }
  if (++middle->passages == PASSAGES_FOR_A_SHORTCUT)
    for (int i = 0; i < 3; i++) PUSH(e->findings.shortcuts, three[i]);
  return 0;
}

static void explain_wanted(Equality *e, size_t mark, Ints *clause) {
  e->explanations++;
  while (e->to_explain.count) {
    e->to_explain.count -= 2;
    find_path(e, e->to_explain.at[e->to_explain.count], e->to_explain.at[e->to_explain.count + 1]);
    for (size_t i = 0; i + 1 < e->path.count; i++) {
      const int *step = &e->path.at[i];
      Node *link = holder(e, step[0], step[1]);
      if (link->explained_in == e->explanations) continue;
      int32_t direct = i + 2 < e->path.count ? shortcut(e, step, mark) : 0;
      if (direct) {
        PUSH(*clause, -direct), i++;
      } else {
        link->explained_in = e->explanations;
        explain_cause(e, step[0], step[1], link->cause, clause);
      }
    }
  }
}

void equality_explain(Equality *e, int32_t lit, Ints *clause) {
  int node = equality_node_of(e, lit);
  want_explained(e, node, lit > 0 ? TRUE_NODE : FALSE_NODE);
  explain_wanted(e, e->nodes.at[node].implied_at, clause);
}

/* ---- Merges ---- */

static uint32_t hash_signature(const Equality *e, int node) {
  const uint64_t odd = 0x9e3779b97f4a7c15u;
  const Node *it = &e->nodes.at[node];
  uint64_t hash = it->function;
  if (it->function == EQUALS) hash = (class_of_argument(e, node, 0) + odd) * (class_of_argument(e, node, 1) + odd);
  else for (int i = 0; i < it->arity; i++) hash = (hash ^ hash >> 29) * odd + class_of_argument(e, node, i);
  return (hash ^ hash >> 29) * odd >> 32;
}

static bool are_congruent(const Equality *e, int a, int b, bool is_crossed) {
  const Node *first = &e->nodes.at[a], *second = &e->nodes.at[b];
  if (first->function != second->function || first->arity != second->arity) return false;
  if (is_crossed && first->function != EQUALS) return false;
  for (int i = 0; i < first->arity; i++)
    if (class_of_argument(e, a, i) != class_of_argument(e, b, is_crossed ? 1 - i : i)) return false;
  return true;
}

static void cover(Equality *e, int node, int partner, int kind) {
  if (e->nodes.at[node].root != e->nodes.at[partner].root) PUSH(e->pending, (Merge){node, partner, {kind, 0}});
  e->nodes.at[node].is_covered = true;
  record(e, COVERED, node);
}

/* Files a node under the classes that its arguments are in now, unless it turns out equal to another. */
static void sign(Equality *e, int node) {
  if (e->nodes.at[node].function == EQUALS && class_of_argument(e, node, 0) == class_of_argument(e, node, 1)) {
    cover(e, node, TRUE_NODE, EQUAL_SIDES);
    return;
  }
  uint32_t hash = hash_signature(e, node);
  for (int index = *bucket_of(e, hash); index != NONE; index = e->signatures.at[index].next) {
    int other = e->signatures.at[index].node;
    if (e->signatures.at[index].hash != hash || e->nodes.at[other].is_covered) continue;
    bool is_straight = are_congruent(e, node, other, false);
    if (!is_straight && !are_congruent(e, node, other, true)) continue;
    if (other != node) cover(e, node, other, is_straight ? CONGRUENT : CROSSED);
    return;
  }
  PUSH(e->signatures, (Signature){node, NONE, hash});
  link_signature(e, e->signatures.count - 1);
  record(e, SIGNED, node);
}

/* Makes `node` the top of its tree in the proof forest, and hangs it under `parent`. */
static void hang(Node *nodes, int node, int parent, Cause cause) {
  while (node != NONE) {
    int old_parent = nodes[node].link;
    Cause old_cause = nodes[node].cause;
    nodes[node].link = parent, nodes[node].cause = cause;
    parent = node, cause = old_cause, node = old_parent;
  }
}

static void set_root(Node *nodes, int member, int root) {
  int node = member;
  do nodes[node].root = root;
  while ((node = nodes[node].next_in_class) != member);
}

/* Joins two rings, or parts them again. */
static void splice(Node *a, Node *b) {
  int next = a->next_in_class;
  a->next_in_class = b->next_in_class, b->next_in_class = next;
}

/* The class of a joins that of b. */
static void join(Equality *e, int a, int b, Cause cause) {
  Node *nodes = e->nodes.at;
  int old_root = nodes[a].root, root = nodes[b].root, node = old_root;
  if (nodes[root].variable) PUSH(e->findings.ties, nodes[old_root].variable), PUSH(e->findings.ties, nodes[root].variable);
  PUSH(e->changes, (Change){MERGED, a, b, old_root});
  hang(nodes, a, b, cause);
  set_root(nodes, old_root, root);
  do {
    if (root <= FALSE_NODE) {
      nodes[node].implied_at = e->changes.count;
      PUSH(e->findings.implied, root == TRUE_NODE ? nodes[node].variable : -nodes[node].variable);
    }
    for (int use = nodes[node].first_use; use != NONE; use = e->uses.at[use].next) {
      int parent = e->uses.at[use].parent;
      if (parent < e->placed && !nodes[parent].is_covered) sign(e, parent);
    }
  } while ((node = nodes[node].next_in_class) != old_root);
  splice(&nodes[old_root], &nodes[root]);
  nodes[root].class_size += nodes[old_root].class_size;
}

static bool merge_pending(Equality *e, Ints *conflict) {
  const Node *nodes = e->nodes.at;
  EACH(i, e->pending) {
    Merge it = e->pending.at[i];
    int a = nodes[it.a].root, b = nodes[it.b].root;
    if (a == b) continue;
    if (a <= FALSE_NODE && b <= FALSE_NODE) {
      want_explained(e, it.a, a), want_explained(e, it.b, b);
      explain_cause(e, it.a, it.b, it.cause, conflict);
      explain_wanted(e, SIZE_MAX, conflict);
      e->pending.count = 0;
      return false;
    }
    /* True and false stay the roots of their classes. Otherwise the smaller class moves. */
    if (b <= FALSE_NODE || (a > FALSE_NODE && nodes[a].class_size <= nodes[b].class_size)) join(e, it.a, it.b, it.cause);
    else join(e, it.b, it.a, it.cause);
  }
  e->pending.count = 0;
  return true;
}

/* A new node has no value and no uses yet, so it cannot contradict anything. */
void equality_update(Equality *e) {
  while ((size_t)e->placed < e->nodes.count) {
    int node = e->placed++;
    record(e, PLACED, node);
    if (e->nodes.at[node].arity) sign(e, node);
    merge_pending(e, NULL);
  }
}

bool equality_assert(Equality *e, int32_t lit, Ints *conflict) {
  int node = equality_node_of(e, lit), value = lit > 0 ? TRUE_NODE : FALSE_NODE;
  if (node == NONE) return true;
  PUSH(e->pending, (Merge){node, value, {ASSERTED, lit}});
  if (lit > 0 && e->nodes.at[node].function == EQUALS) {
    record(e, STATED, node);
    e->nodes.at[node].asserted_at = e->changes.count;
    PUSH(e->pending, (Merge){argument(e, node, 0), argument(e, node, 1), {ASSERTED, lit}});
  }
  return merge_pending(e, conflict);
}

size_t equality_mark(const Equality *e) { return e->changes.count; }

void equality_undo(Equality *e, size_t mark) {
  Node *nodes = e->nodes.at;
  e->findings.implied.count = e->findings.ties.count = 0;
  while (e->changes.count > mark) {
    Change it = e->changes.at[--e->changes.count];
    if (it.kind == PLACED) {
      e->placed--;
    } else if (it.kind == SIGNED) {
      Signature last = e->signatures.at[--e->signatures.count];
      *bucket_of(e, last.hash) = last.next;
    } else if (it.kind == COVERED) {
      nodes[it.node].is_covered = false;
    } else if (it.kind == STATED) {
      nodes[it.node].asserted_at = 0;
    } else {
      Node *root = &nodes[nodes[it.old_root].root];
      root->class_size -= nodes[it.old_root].class_size;
      splice(root, &nodes[it.old_root]);
      set_root(nodes, it.old_root, it.old_root);
      holder(e, it.node, it.partner)->link = NONE;
    }
  }
}
