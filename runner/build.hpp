#pragma once

#include <string>
#include <vector>

namespace eagl::runner {

// What the build system knew.
struct Stamp {
  const char* version;
  const char* commit;
  const char* header_libraries;  // and the compiler
};
extern const Stamp kStamp;

// One line with the libraries' versions.
std::string libraries();

// The routines that were chosen for this CPU. Others round differently.
std::string kernels();

// If there are several kinds. `who` computed with them.
void warn_of_mixed_kernels(const std::string& who, const std::vector<std::string>& kinds);

}  // namespace eagl::runner
