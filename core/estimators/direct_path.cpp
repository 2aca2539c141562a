// Methods that have no γ and solve nothing, and so have no certificate.
#include <limits>
#include <stdexcept>

#include "core/estimators/inversion.hpp"
#include "core/estimators/ledoit_wolf.hpp"
#include "core/estimators/warm_solver.hpp"
#include "core/solver/inverse_trace.hpp"

namespace eagl {
namespace {

class DirectPath : public Path {
 public:
  DirectPath(SparseSymmetric precision, FoldMoments& moments)
      : precision_(std::move(precision)), moments_(moments) {}

  PointFit advance(double) override {
    constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
    return {.kkt = kNaN,
            .trace = moments_.trace(precision_),
            .log_det = log_det(precision_).value_or(kNaN),
            .edges = edge_count(precision_)};
  }

  const SparseSymmetric& precision() const override { return precision_; }

 private:
  SparseSymmetric precision_;
  FoldMoments& moments_;
};

}  // namespace

std::unique_ptr<Path> make_ledoit_wolf_path(const Method&, FoldMoments& moments) {
  if (!moments.has_plain_rows()) {
    throw std::invalid_argument(
        "ledoit-wolf needs complete rows of data, and their Pearson correlations");
  }
  SparseSymmetric precision =
      invert_covariance(ledoit_wolf_covariance(moments.fold().training), moments.workspace().stop);
  if (precision.entries.empty()) {
    throw std::invalid_argument(
        "the Ledoit-Wolf covariance of these rows is singular: give more rows, or use glasso");
  }
  return std::make_unique<DirectPath>(std::move(precision), moments);
}

std::unique_ptr<Path> make_identity_path(const Method&, FoldMoments& moments) {
  return std::make_unique<DirectPath>(sparse_identity(moments.size()), moments);
}

}  // namespace eagl
