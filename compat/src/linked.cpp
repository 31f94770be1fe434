// Which of CaDiCaL's headers a program was compiled with, if it links libcadical.a.
//
// A tracer inherits the functions that it does not override, and the compiler puts those into the program. Their
// names tell the type of an ID, which changed along with the layout. A weak reference is null for a name that the
// program lacks. So these are the functions that Cleave's own Tracer does not have.
#include "layouts.hpp"

#define INHERITED(name, mangled) extern "C" void name() __asm__("_ZN7CaDiCaL6Tracer" mangled) __attribute__((weak))
INHERITED(begin_unsigned, "11begin_proofEm");
INHERITED(strengthen_unsigned, "10strengthenEm");
INHERITED(weaken_unsigned, "12weaken_minusEmRKSt6vectorIiSaIiEE");
INHERITED(begin_signed, "11begin_proofEl");
INHERITED(strengthen_signed, "10strengthenEl");
INHERITED(demote, "13demote_clauseEmRKSt6vectorIiSaIiEE");
INHERITED(equivalence, "18notify_equivalenceEii");

namespace CaDiCaL {

Layout layout_of(const void *) {
  const bool is_old = begin_unsigned || strengthen_unsigned || weaken_unsigned;
  const bool is_new = begin_signed || strengthen_signed || demote || equivalence;
  return is_old == is_new ? Layout::UNKNOWN : is_old ? Layout::CADICAL_2_1 : Layout::CADICAL_2_2;
}

} // namespace CaDiCaL
