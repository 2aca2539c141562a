#include "core/estimators/supplied.hpp"

#include <limits>
#include <stdexcept>

#include "core/estimators/fold_moments.hpp"
#include "core/solver/inverse_trace.hpp"

namespace eagl {
namespace {

bool is_given_gamma(const Method& method) {
  return method.gamma || method.gamma_factor || !method.grid.empty();
}

class SuppliedPath : public Path {
 public:
  SuppliedPath(const Method& method, FoldMoments& moments, int fold)
      : supplied_(method.supplied),
        has_gamma_(is_given_gamma(method)),
        moments_(moments),
        fold_(fold) {}

  PointFit advance(double gamma) override {
    constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
    precision_ = supplied_->estimate(moments_.fold().training,
                                     has_gamma_ ? std::optional(gamma) : std::nullopt, fold_);
    return {.kkt = kNaN,
            .trace = moments_.trace(precision_),
            .log_det = log_det(precision_).value_or(kNaN),
            .edges = edge_count(precision_)};
  }

  const SparseSymmetric& precision() const override { return precision_; }
  bool warm_starts() const override { return false; }

 private:
  std::shared_ptr<const SuppliedEstimator> supplied_;
  bool has_gamma_;
  FoldMoments& moments_;
  int fold_;
  SparseSymmetric precision_;
};

}  // namespace

const Estimator& supplied_estimator(const Method& method) {
  static const Estimator plain = {.traits = {"penalised"}};
  static const Estimator tuned = {.traits = {"penalised"},
                                  .terms = [](const Method&, double) { return Terms(); }};
  return is_given_gamma(method) ? tuned : plain;
}

std::unique_ptr<Path> make_supplied_path(const Method& method, FoldMoments& moments, int fold) {
  if (!moments.has_plain_rows()) {
    throw std::invalid_argument(
        "a variable is constant in the rows of a fold, so they cannot be "
        "given to a function; leave that variable out");
  }
  return std::make_unique<SuppliedPath>(method, moments, fold);
}

}  // namespace eagl
