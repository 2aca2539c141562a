#pragma once

// Only the headers of other libraries, so that a file that lacks one of eagl's own still fails.
#if __has_include(<Eigen/Core>)
#include <Eigen/Core>
#endif
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <functional>
#include <ranges>
