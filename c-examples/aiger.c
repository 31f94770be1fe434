#include "aiger.h"

#include <string.h>

#include "ipasir.h"

#define MAX_NODES 500000000u

typedef struct {
  FILE *file;
  unsigned max_node;
} Reader;

/* Reads a line of `least` to `most` numbers, and gives their count. */
static int read_numbers(Reader *reader, unsigned *numbers, int least, int most) {
  char line[256], *at = line, *end;
  if (!fgets(line, sizeof line, reader->file)) die("the AIGER file ends too early");
  int count = 0;
  for (unsigned long number; number = strtoul(at, &end, 10), end != at; at = end) {
    if (count == most || number > 2ul * reader->max_node + 1) die("unexpected number in the line: %s", line);
    numbers[count++] = number;
  }
  if (count < least) die("too few numbers in the line: %s", line);
  return count;
}

static Wire read_wire(Reader *reader) {
  Wire wire;
  read_numbers(reader, &wire, 1, 1);
  return wire;
}

/* Binary gates store each operand as its distance below the previous wire, seven bits a byte. */
static Wire read_below(Reader *reader, Wire previous) {
  unsigned distance = 0;
  for (int shift = 0, byte = 0x80; byte & 0x80; shift += 7) {
    if ((byte = getc(reader->file)) == EOF || shift > 28) die("the AIGER file has a broken gate");
    distance |= (unsigned)(byte & 0x7f) << shift;
  }
  if (distance > previous) die("the AIGER file has a broken gate");
  return previous - distance;
}

/* An ASCII file numbers its nodes freely. `declared` has the file's wire for each input, latch and gate. */
static void renumber(Aiger *aiger, const Wire *declared, unsigned max_node) {
  const unsigned OPEN = -1u;
  unsigned *number = zeroed(max_node + 1, sizeof *number), *gate_of = zeroed(max_node + 1, sizeof *gate_of);
  for (unsigned node = 1; node < aiger->nodes; node++) {
    unsigned old = declared[node] / 2;
    if (!old || declared[node] & 1 || number[old] || gate_of[old]) die("wire %u cannot be defined here", declared[node]);
    if (node < first_gate(aiger)) number[old] = node;
    else gate_of[old] = node;
  }
  Wire(*sorted)[2] = zeroed(aiger->gates, sizeof *sorted);
  Ints path = {0};
  unsigned placed = 0;
#define RENUMBERED(wire) ((wire) > 1 && !number[(wire) / 2] ? die("wire %u is undefined", wire), 0 : 2 * number[(wire) / 2] + (wire) % 2)
  for (unsigned node = first_gate(aiger); node < aiger->nodes; node++) {
    if (!number[declared[node] / 2]) PUSH(path, declared[node] / 2);
    while (path.count) {
      unsigned old = path.at[path.count - 1];
      const Wire *operands = aiger->operands[gate_of[old] - first_gate(aiger)];
      number[old] = OPEN;
      unsigned waits_for = 0;
      for (int side = 0; side < 2; side++) {
        if (number[operands[side] / 2] == OPEN) die("wire %u depends on itself", 2 * old);
        if (gate_of[operands[side] / 2] && !number[operands[side] / 2]) waits_for = operands[side] / 2;
      }
      if (waits_for) {
        PUSH(path, waits_for);
        continue;
      }
      for (int side = 0; side < 2; side++) sorted[placed][side] = RENUMBERED(operands[side]);
      number[old] = first_gate(aiger) + placed++;
      path.count--;
    }
  }
  for (unsigned latch = 0; latch < aiger->latches; latch++) aiger->next[latch] = RENUMBERED(aiger->next[latch]);
  EACH(i, aiger->constraints) aiger->constraints.at[i] = RENUMBERED(aiger->constraints.at[i]);
  aiger->bad = RENUMBERED(aiger->bad);
  free(aiger->operands), free(number), free(gate_of), free(path.at);
  aiger->operands = sorted;
}

static void mark_what_matters(Aiger *aiger) {
  Ints reached = {0};
  aiger->matters = zeroed(aiger->nodes, sizeof(bool));
  PUSH(reached, aiger->bad / 2);
  EACH(i, aiger->constraints) PUSH(reached, aiger->constraints.at[i] / 2);
  while (reached.count) {
    unsigned node = reached.at[--reached.count];
    if (aiger->matters[node]) continue;
    aiger->matters[node] = true;
    if (node >= first_gate(aiger))
      for (int side = 0; side < 2; side++) PUSH(reached, aiger->operands[node - first_gate(aiger)][side] / 2);
    else if (node >= first_latch(aiger)) PUSH(reached, aiger->next[node - first_latch(aiger)] / 2);
  }
  free(reached.at);
}

Aiger aiger_read(const char *path) {
  enum { MAX_NODE, INPUTS, LATCHES, OUTPUTS, GATES, BADS, CONSTRAINTS, JUSTICE, FAIRNESS, FIELDS };
  Reader reader = {fopen(path, "rb"), MAX_NODES / 2};
  char magic[4] = "";
  unsigned header[FIELDS] = {0}, numbers[3];
  if (!reader.file) die("cannot read %s", path);
  if (!fgets(magic, sizeof magic, reader.file) || (strcmp(magic, "aig") && strcmp(magic, "aag"))) die("%s is not AIGER", path);
  bool is_ascii = magic[1] == 'a';
  read_numbers(&reader, header, GATES + 1, FIELDS);
  if (header[JUSTICE] || header[FAIRNESS]) die("liveness properties are not supported");
  if (!header[BADS] && !header[OUTPUTS]) die("%s has no property", path);

  Aiger aiger = {.inputs = header[INPUTS], .latches = header[LATCHES], .gates = header[GATES]};
  aiger.nodes = first_gate(&aiger) + aiger.gates;
  reader.max_node = is_ascii ? header[MAX_NODE] : aiger.nodes - 1;
  aiger.next = zeroed(aiger.latches, sizeof *aiger.next);
  aiger.reset = zeroed(aiger.latches, sizeof *aiger.reset);
  aiger.operands = zeroed(aiger.gates, sizeof *aiger.operands);
  Wire *declared = zeroed(aiger.nodes, sizeof *declared);

  for (unsigned node = 1; is_ascii && node < first_latch(&aiger); node++) declared[node] = read_wire(&reader);
  for (unsigned latch = 0, node = first_latch(&aiger); latch < aiger.latches; latch++, node++) {
    numbers[0] = 2 * node, numbers[2] = 0;
    read_numbers(&reader, numbers + !is_ascii, 1 + is_ascii, 2 + is_ascii);
    if (numbers[2] > 1 && numbers[2] != numbers[0]) die("latch %u must reset to 0, 1 or itself", numbers[0]);
    declared[node] = numbers[0], aiger.next[latch] = numbers[1], aiger.reset[latch] = numbers[2] > 1 ? -1 : (int)numbers[2];
  }
  for (unsigned i = 0; i < header[OUTPUTS] + header[BADS]; i++) {
    Wire wire = read_wire(&reader);
    if (i == (header[BADS] ? header[OUTPUTS] : 0)) aiger.bad = wire;
  }
  for (unsigned i = 0; i < header[CONSTRAINTS]; i++) PUSH(aiger.constraints, read_wire(&reader));
  for (unsigned gate = 0, node = first_gate(&aiger); gate < aiger.gates; gate++, node++) {
    if (is_ascii) read_numbers(&reader, numbers, 3, 3);
    else numbers[1] = read_below(&reader, 2 * node), numbers[2] = read_below(&reader, numbers[1]);
    if (!is_ascii && numbers[1] == 2 * node) die("wire %u depends on itself", 2 * node);
    declared[node] = numbers[0], aiger.operands[gate][0] = numbers[1], aiger.operands[gate][1] = numbers[2];
  }
  if (is_ascii) renumber(&aiger, declared, reader.max_node);
  mark_what_matters(&aiger);
  free(declared);
  fclose(reader.file);
  return aiger;
}

void aiger_free(Aiger *aiger) {
  free(aiger->next), free(aiger->reset), free(aiger->operands), free(aiger->constraints.at), free(aiger->matters);
}

static bool reaches_bad(const Aiger *aiger, Trace trace, size_t steps) {
  bool *values = zeroed(aiger->nodes, sizeof(bool)), *state = zeroed(aiger->latches, sizeof(bool)), is_valid = true;
#define VALUE(wire) (values[(wire) / 2] != ((wire) & 1))
  for (unsigned latch = 0; latch < aiger->latches; latch++) {
    state[latch] = trace.at[latch];
    is_valid &= aiger->reset[latch] != !state[latch];
  }
  for (size_t step = 0, at = aiger->latches; step < steps; step++) {
    for (unsigned node = 1; node < first_latch(aiger); node++) values[node] = trace.at[at++];
    memcpy(values + first_latch(aiger), state, aiger->latches * sizeof(bool));
    for (unsigned gate = 0; gate < aiger->gates; gate++)
      values[first_gate(aiger) + gate] = VALUE(aiger->operands[gate][0]) && VALUE(aiger->operands[gate][1]);
    EACH(i, aiger->constraints) is_valid &= VALUE(aiger->constraints.at[i]);
    for (unsigned latch = 0; latch < aiger->latches; latch++) state[latch] = VALUE(aiger->next[latch]);
  }
  is_valid &= VALUE(aiger->bad);
  free(values), free(state);
  return is_valid;
}

void aiger_print_counterexample(const Aiger *aiger, Trace trace, size_t steps) {
  if (!reaches_bad(aiger, trace, steps)) die("the counterexample does not survive simulation");
  puts("1\nb0");
  for (size_t line = 0, at = 0; line <= steps; line++) {
    for (unsigned i = 0; i < (line ? aiger->inputs : aiger->latches); i++) putchar('0' + trace.at[at++]);
    putchar('\n');
  }
  puts(".");
}

void aiger_encode_gate(const Aiger *aiger, unsigned node, const int32_t *lit_of, void *solver) {
  const Wire *operands = aiger->operands[node - first_gate(aiger)];
  int32_t out = lit_of[node], a = wire_lit(lit_of, operands[0]), b = wire_lit(lit_of, operands[1]);
  const int32_t clauses[] = {-out, a, 0, -out, b, 0, out, -a, -b, 0};
  for (size_t i = 0; i < sizeof clauses / sizeof *clauses; i++) ipasir_add(solver, clauses[i]);
}
