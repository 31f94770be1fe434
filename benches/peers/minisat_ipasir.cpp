// The part of IPASIR that the model checkers use, on Debian's MiniSat, so that they can link against it.
#include <minisat/core/Solver.h>

#include <cstdlib>
#include <vector>

#include "ipasir.h"

namespace {

struct Adapter : Minisat::Solver {
  Minisat::vec<Minisat::Lit> clause, assumed;
  std::vector<char> is_failed;  // By literal.
  std::vector<int> failed;

  Minisat::Lit import(int32_t lit) {
    while (nVars() < std::abs(lit)) newVar();
    return Minisat::mkLit(std::abs(lit) - 1, lit < 0);
  }

  int run() {
    for (int index : failed) is_failed[index] = false;
    failed.clear();
    is_failed.resize(2 * nVars());
    bool is_satisfiable = solve(assumed);
    assumed.clear();
    for (int i = 0; !is_satisfiable && i < conflict.size(); i++) failed.push_back(toInt(~conflict[i]));
    for (int index : failed) is_failed[index] = true;
    return is_satisfiable ? 10 : 20;
  }
};

Adapter &adapter(void *solver) { return *static_cast<Adapter *>(solver); }

}  // namespace

void *ipasir_init() { return new Adapter; }
void ipasir_release(void *solver) { delete &adapter(solver); }
void ipasir_assume(void *solver, int32_t lit) { adapter(solver).assumed.push(adapter(solver).import(lit)); }
int ipasir_solve(void *solver) { return adapter(solver).run(); }
int ipasir_failed(void *solver, int32_t lit) { return adapter(solver).is_failed[toInt(adapter(solver).import(lit))]; }

void ipasir_add(void *solver, int32_t lit) {
  Adapter &it = adapter(solver);
  if (lit) return it.clause.push(it.import(lit));
  it.addClause_(it.clause);
  it.clause.clear();
}

int32_t ipasir_val(void *solver, int32_t lit) {
  Adapter &it = adapter(solver);
  if (std::abs(lit) > it.model.size()) return 0;
  return it.modelValue(it.import(lit)) == Minisat::lbool(true) ? lit : -lit;
}
