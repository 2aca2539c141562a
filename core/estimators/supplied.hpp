#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "core/estimators/registry.hpp"
#include "core/linalg/matrix.hpp"

namespace eagl {

// An estimator that is computed outside core, and has no certificate. Its method has a γ only if
// it is given one, or a grid.
struct SuppliedEstimator {
  std::string name;  // methods share their estimates only if this is equal

  // From a fold's centred and scaled rows. `fold` is as in Task. Several threads call it at once.
  std::function<SparseSymmetric(const Matrix& rows, std::optional<double> gamma, int fold)>
      estimate;
};

const Estimator& supplied_estimator(const Method& method);

std::unique_ptr<Path> make_supplied_path(const Method& method, FoldMoments& moments, int fold);

}  // namespace eagl
