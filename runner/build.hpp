#pragma once

#include <string>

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

}  // namespace eagl::runner
