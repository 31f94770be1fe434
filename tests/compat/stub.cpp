// A shared CaDiCaL that has nothing but its version, so any other call that does not reach Cleave fails.
#include <cadical.hpp>

const char *CaDiCaL::Solver::version() { return VERSION; }
