#pragma once

// What every call from R shares: errors, interrupts, progress and the spelling of options.

#include "conversions.hpp"

namespace eagl::r {

SEXP answer_with(Object (*call)(const void*), const void* body);

// Runs the body of a routine. Bad input becomes the package's own class of error, and an interrupt
// goes on its way once the work has stopped. R leaves by longjmp, so the body must own nothing.
template <class Body>
SEXP answer(const Body& body) {
  return answer_with([](const void* erased) { return (*static_cast<const Body*>(erased))(); },
                     &body);
}

// Such as `missing = "pairwise"` or `tests = FALSE`.
std::string spell(const Mention& mention);

// `running` has `threads`, and `progress`: NULL or a function of the stage, done and total.
Control control_from(SEXP running);

}  // namespace eagl::r
