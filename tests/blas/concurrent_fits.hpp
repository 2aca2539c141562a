#pragma once

#include <string>

namespace eagl::test {

// Calls cross_validate() from three threads at once, on so many variables that a ridge method needs
// LAPACK. Returns how many results did not converge, or differ in any bit from that of a lone call.
int wrong_concurrent_fits(const std::string& method);

}  // namespace eagl::test
