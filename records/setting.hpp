#pragma once

#include <cstdint>
#include <string>
#include <tuple>

namespace eagl {

// One model at one size. In an application the model is the data set.
struct Setting {
  std::string model;
  std::int64_t n = 0;
  std::int64_t p = 0;

  bool operator==(const Setting&) const = default;
  bool operator<(const Setting& other) const {
    return std::tie(model, n, p) < std::tie(other.model, other.n, other.p);
  }
};

}  // namespace eagl
