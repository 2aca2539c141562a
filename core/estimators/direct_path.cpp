// Methods that are a plain function of a fold. They solve nothing, and so have no certificate.
#include <cmath>
#include <stdexcept>

#include "core/estimators/inversion.hpp"
#include "core/estimators/ledoit_wolf.hpp"
#include "core/estimators/registry.hpp"
#include "core/solver/inverse_trace.hpp"
#include "core/solver/log_ratio_level.hpp"

namespace eagl {
namespace {

class DirectPath : public Path {
 public:
  DirectPath(std::function<Estimate(double gamma)> compute, FoldMoments& moments)
      : compute_(std::move(compute)), moments_(moments) {}

  PointFit advance(double gamma) override {
    estimate_ = compute_(gamma);
    const bool warned = !estimate_.warning.empty();
    if (precision().entries.empty()) {
      return {.kkt = NAN, .trace = NAN, .log_det = NAN, .warned = warned};
    }
    return {.kkt = NAN,
            .trace = moments_.trace(precision()),
            .log_det = log_det(precision()).value_or(NAN),
            .edges = edge_count(precision()),
            .warned = warned};
  }

  const SparseSymmetric& precision() const override { return estimate_.precision; }
  Estimate estimate() const override { return estimate_; }
  bool warm_starts() const override { return false; }

 private:
  std::function<Estimate(double)> compute_;
  FoldMoments& moments_;
  Estimate estimate_;
};

Matrix raw_training_rows(const FoldMoments& moments) {
  const Sample& sample = moments.sample();
  std::vector<int> rows = sample.all_rows();
  std::erase_if(rows, [&](int row) {
    return !moments.whole() && sample.folds[row] == moments.fold().number;
  });
  return sample.rows(rows, Eigen::indexing::all);
}

}  // namespace

std::unique_ptr<Path> make_ledoit_wolf_path(const Method&, PathData& data) {
  FoldMoments& moments = data.only();
  if (!moments.has_plain_rows()) {
    throw std::invalid_argument(
        "ledoit-wolf needs complete rows of data, and their Pearson correlations");
  }
  Matrix covariance = ledoit_wolf_covariance(moments.fold().training);
  if (moments.sample().log_ratios) {
    complete_as_independent(covariance, moments.level_direction());
  }
  SparseSymmetric precision = invert_covariance(covariance, moments.workspace().stop);
  if (precision.entries.empty()) {
    throw std::invalid_argument(
        "the Ledoit-Wolf covariance of these rows is singular: give more rows, or use glasso");
  }
  // Without a γ, the path is asked only once.
  return std::make_unique<DirectPath>(
      [found = std::move(precision)](double) mutable { return Estimate{std::move(found)}; },
      moments);
}

std::unique_ptr<Path> make_identity_path(const Method&, PathData& data) {
  const int p = data.only().size();
  return std::make_unique<DirectPath>([p](double) { return Estimate{sparse_identity(p)}; },
                                      data.only());
}

std::shared_ptr<const Estimator> supplied_estimator(const std::string& name,
                                                    const RowsFunction& function, bool raw) {
  const auto make_path = [function, raw](const Method& method, PathData& data) {
    FoldMoments& moments = data.only();
    if (!raw && !moments.has_plain_rows()) {
      throw std::invalid_argument(
          "a variable is constant in the training rows of a fold, so these rows cannot be passed "
          "to your function; leave that variable out");
    }
    const auto estimate = [&, function, raw, given = has_gamma(method)](double gamma) {
      const Matrix as_drawn = raw ? raw_training_rows(data.only()) : Matrix();
      return function(raw ? as_drawn : data.only().fold().training,
                      given ? std::optional(gamma) : std::nullopt, data.fold);
    };
    return std::make_unique<DirectPath>(estimate, moments);
  };
  return std::make_shared<const Estimator>(
      Estimator{.name = "supplied " + name, .traits = {"penalised"}, .make_path = make_path});
}

}  // namespace eagl
