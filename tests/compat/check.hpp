// What the tests of CaDiCaL's interfaces share.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <vector>

#define CHECK(condition) ((condition) ? (void)0 : (std::fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), std::exit(1)))

typedef std::vector<int> Lits;

inline bool has(const Lits &lits, int lit) { return std::count(lits.begin(), lits.end(), lit); }
