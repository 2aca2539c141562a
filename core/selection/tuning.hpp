#pragma once

// From a point of a family's path to one method's own γ and estimate.

#include "core/selection/grid_solves.hpp"

namespace eagl {

// A method's γ and α at one point of its family's grid. Its estimate is `multiplier` times the
// path's.
struct Tuning {
  double gamma = 0;
  double alpha = 0;
  double multiplier = 1;
};

Tuning tuning_at(const Method& method, const GridSolves& solves, int k, double p);

// Turns the path's estimate at point k into the method's, in the units of the data if the sample
// asks for those.
void rescale(Estimate& estimate, const Method& method, const Sample& sample, GridSolves& solves,
             int k);
void rescale(Estimate& estimate, const Method& method, const PathData& whole, double multiplier);

}  // namespace eagl
