// GLasso on several strata at once, with a penalty that couples them.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/estimators/warm_solver.hpp"
#include "core/linalg/sparse_algebra.hpp"
#include "core/solver/joint/joint_solver.hpp"
#include "core/solver/log_ratio_level.hpp"

namespace eagl {
namespace {

// The covariance that the logarithms are expected to have, given their ratios. It is learned from
// this stratum alone, by one sparse fit at the usual size of penalty.
Matrix completed_by_pilot(const Method& method, FoldMoments& moments) {
  const double size = moments.size();
  WarmSolver pilot({.type = "glasso", .penalize_diagonal = method.penalize_diagonal}, moments);
  pilot.set_problem(moments.variances().mean() *
                    std::sqrt(std::log(size) / static_cast<double>(moments.sample().n())));
  pilot.solve();

  const Vector direction = moments.level_direction();
  Matrix covariance = moments.own_covariance();
  if (const SparseSymmetric& precision = pilot.solution().precision; precision.entries.empty()) {
    complete_as_independent(covariance, direction);
  } else {
    const RowLevel level = RowLevel::of(product(precision, direction), direction);
    add_level_shift(covariance, level.shift(covariance * level.weights, direction), direction,
                    covariance);
  }
  return covariance;
}

// The distinct values that are not zero: among all the networks of a pair if they are fused, and
// among neighbours in a chain.
double count_parameters(Coupling coupling, std::span<const SparseSymmetric> precisions) {
  struct Value {
    int column;
    int row;
    double value;
    int network;

    auto operator<=>(const Value&) const = default;  // NOLINT(modernize-use-nullptr)
  };
  std::vector<Value> values;
  for (int k = 0; k < std::ssize(precisions); ++k) {
    for (const auto& [row, column, value] : precisions[k].entries) {
      if (row != column) {
        values.push_back({column, row, value, k});
      }
    }
  }
  std::sort(values.begin(), values.end());
  double count = 0;
  for (std::size_t at = 0; at < values.size(); ++at) {
    Value same = values[at];
    same.network =
        at > 0 && coupling == Coupling::fused ? values[at - 1].network : same.network - 1;
    count += at > 0 && values[at - 1] == same ? 0 : 1;
  }
  return count;
}

class JointPath final : public Path {
 public:
  JointPath(const Method& method, PathData& data)
      : data_(data),
        options_{.tol = method.tol, .stop = data.strata.front().workspace().stop},
        solver_(set_up(method)) {}

  void set_second_penalty(double penalty) override { problem_.penalty.joint = penalty; }

  PointFit advance(double gamma) override {
    problem_.penalty.lasso = gamma;
    const JointSolution& solution = solver_.solve(options_);
    const std::vector<SparseSymmetric>& precisions = solution.precisions;
    PointFit fit{.status = solution.status,
                 .kkt = solution.kkt,
                 .log_det = precisions.empty() ? NAN : 0,
                 .iterations = solution.sweeps};
    for (std::size_t k = 0; k < precisions.size(); ++k) {
      double trace = data_.strata[k].trace(precisions[k]);
      double log_det = solution.log_dets[k];
      data_.strata[k].leave_out_level(precisions[k], trace, log_det);
      fit.trace += shares_[k] * trace;
      fit.log_det += shares_[k] * log_det;
      fit.edges += edge_count(precisions[k]);
    }
    if (data_.fold == 0 && problem_.penalty.joint > 0 &&
        problem_.penalty.coupling != Coupling::group) {
      fit.parameters = count_parameters(problem_.penalty.coupling, precisions);
    }
    return fit;
  }

  const SparseSymmetric& precision() const override {
    return solver_.solution().precisions.empty() ? none_ : solver_.solution().precisions.front();
  }

  std::vector<LayerTable> layers() const override {
    const std::vector<SparseSymmetric>& precisions = solver_.solution().precisions;
    std::vector<LayerTable> tables;
    for (int k = 1; k < std::ssize(precisions); ++k) {
      LayerTable& table = tables.emplace_back(kPrecisionLayers);
      table.stratum = k;
      for (const auto& [row, column, value] : precisions[k].entries) {
        table.add({row, column}, {value});
      }
    }
    return tables;
  }

  void transfer(StateStream& stream) override { solver_.transfer(stream); }

 private:
  const JointProblem& set_up(const Method& method) {
    const int size = none_.size = data_.strata.front().size();
    if (method.weights) {
      pair_weights_ = method.weights->as_matrix(size);
    }
    problem_ = {.size = size,
                .weights = stratum_weights(method, data_),
                .penalty = {method.joint == Joint::group   ? Coupling::group
                            : method.joint == Joint::chain ? Coupling::chain
                                                           : Coupling::fused},
                .pair_weights = method.weights ? pair_weights_.data() : nullptr,
                .penalises_diagonal = method.penalize_diagonal,
                .fuses_diagonal = method.joint == Joint::fused_all};
    for (FoldMoments& moments : data_.strata) {
      problem_.covariances.push_back(
          moments.sample().log_ratios
              ? completed_.emplace_back(completed_by_pilot(method, moments)).data()
              : moments.own_covariance().data());
    }
    shares_ = stratum_weights({.by_weights = ByWeights::size}, data_);
    for (double& share : shares_) {
      share /= problem_.networks();
    }
    return problem_;
  }

  PathData& data_;
  const SolveOptions options_;
  std::deque<Matrix> completed_;
  std::vector<double> pair_weights_;
  std::vector<double> shares_;  // of all the rows
  SparseSymmetric none_;
  JointProblem problem_;
  JointSolver solver_;
};

}  // namespace

std::vector<double> stratum_weights(const Method& method, const PathData& data) {
  std::vector<double> weights;
  for (const FoldMoments& moments : data.strata) {
    const double rows = std::max(moments.sample().rows_per_pair(), 2.0);
    weights.push_back(method.by_weights == ByWeights::equal  ? 1
                      : method.by_weights == ByWeights::size ? rows
                                                             : std::sqrt(rows));
  }
  const double mean =
      std::accumulate(weights.begin(), weights.end(), 0.0) / static_cast<double>(weights.size());
  for (double& weight : weights) {
    weight /= mean;
  }
  return weights;
}

std::unique_ptr<Path> make_joint_path(const Method& method, PathData& data) {
  return std::make_unique<JointPath>(method, data);
}

}  // namespace eagl
