#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/solver/matrix_free/gradient.hpp"

namespace eagl {

struct StepSettings {
  double cut = 0;       // correlations in W under this are left out of the Hessian
  double accuracy = 0;  // of the model's conditions
  int most_sweeps = 0;
  const std::atomic<bool>* stop = nullptr;
};

// Minimises the penalties plus a quadratic model of the rest, by coordinate descent (Hsieh, Sustik,
// Dhillon and Ravikumar 2014). Returns the new offset of each coordinate, or nothing if the cut has
// left the model without a minimum.
std::optional<std::vector<double>> newton_step(int size, std::span<const Coordinate> coordinates,
                                               const LocalInverse& inverse,
                                               const StepSettings& settings);

}  // namespace eagl
