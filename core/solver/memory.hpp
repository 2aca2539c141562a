#pragma once

#include <stdexcept>

namespace eagl {

// A solve that was given up, since it needs more memory than is free. In bytes.
struct Shortage {
  double needed = 0;
  double free = 0;  // NaN if the memory was not at fault, but the dense solver was ruled out
};

struct TooDense : std::runtime_error {
  explicit TooDense(const Shortage& lack);

  Shortage shortage;
};

// How much more this process may take depends on the system, so a program passes in how to ask.
// Without that it is the machine's memory, or the limit on the address space.
using FreeMemory = double (*)();
void set_free_memory(FreeMemory ask);
double free_bytes();

// Throws TooDense unless `bytes` are free, counting the `held` ones that will be used again.
void require_free_memory(double bytes, double held = 0);

}  // namespace eagl
