#include "core/selection/penalty_grid.hpp"

#include <algorithm>
#include <cmath>

#include "core/estimators/registry.hpp"

namespace eagl {
namespace {

// The coupling changes the loss more slowly than λ₁ does, and so has larger steps.
constexpr double kCouplingRatio = 1.7;
constexpr int kStrongerCouplings = 12;
constexpr int kWeakerCouplings = 5;
constexpr double kFirstOdds = 0.5;

// The search for a temporal penalty starts at this many standard errors of a covariance.
constexpr double kFirstLagErrors = 2;

// The axis can be followed so far above the penalty that empties the simplest model.
constexpr double kRoomAboveTop = 4;

// With collinear variables every smaller penalty fits better, and takes longer. So the default axis
// ends at this many standard errors of a correlation, times its top.
constexpr double kLeastFirstErrors = 0.003;

PenaltyGrid::Axis axis_around(double start, double ratio, int above, int below) {
  PenaltyGrid::Axis axis{.start = above};
  for (int k = above; k > -below - 1; --k) {
    axis.values.push_back(start * std::pow(ratio, k));
  }
  return axis;
}

int steps_between(double high, double low, double ratio) {
  constexpr double kMostSteps = 1000;
  return static_cast<int>(
      std::clamp(std::ceil(std::log(high / low) / std::log(ratio)), 0.0, kMostSteps));
}

PenaltyGrid::Axis coupling_axis(double start) {
  PenaltyGrid::Axis axis = axis_around(start, kCouplingRatio, kStrongerCouplings, kWeakerCouplings);
  axis.values.push_back(0);
  return axis;
}

// The least λ₁ that leaves no penalised edge, without the second term.
double emptying_penalty(const Method& method, PathData& whole, int p) {
  const std::vector<double> weights = stratum_weights(method, whole);
  double largest = 0;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    const Matrix& covariance = whole.strata[k].own_covariance();
    for (int j = 1; j < p; ++j) {
      for (int i = 0; i < j; ++i) {
        const double share = method.weights ? method.weights->at(p, i, j) : 1;
        largest =
            std::max(largest, share > 0 ? weights[k] * std::abs(covariance(i, j)) / share : 0);
      }
    }
  }
  return largest > 0 ? largest : whole.strata.front().variances().mean();
}

}  // namespace

std::array<double, 2> PenaltyGrid::penalties_at(Place place) const {
  const double first = axes[0].values[place[0]];
  const double second = axes[1].values[place[1]];
  if (share_unit == 0) {
    return {first, second};
  }
  return {first / (1 + second), first * second / (1 + second) * share_unit};
}

bool PenaltyGrid::contains(Place place) const {
  return place[0] >= 0 && place[0] < std::ssize(axes[0].values) && place[1] >= 0 &&
         place[1] < std::ssize(axes[1].values) &&
         (share_unit == 0 || place[1] >= axes[1].start ||  // a strong coupling weakens λ₁ too
          penalties_at(place)[0] >= axes[0].values.back());
}

PenaltyGrid lay_out_penalties(const Method& method, PathData& whole,
                              const SelectionOptions& options) {
  PenaltyGrid grid{{{{given_lambdas(method), true}, {given_second_penalties(method), true}}}};
  auto& [first, second] = grid.axes;
  FoldMoments& moments = whole.strata.front();
  const int p = moments.size() / (lag_count(method) + 1);
  const double ratio = options.grid_ratio;
  const auto count = static_cast<double>(whole.strata.size());
  double rows = 0;
  for (const FoldMoments& stratum : whole.strata) {
    rows += static_cast<double>(stratum.sample().n()) / count;
  }

  if (second.values.empty() && is_joint(method)) {
    const double unit = method.joint == Joint::group   ? std::sqrt(count)
                        : method.joint == Joint::chain ? 1
                                                       : 1 / std::max(count - 1, 1.0);
    grid.share_unit = first.values.empty() ? unit : 0;
    second = coupling_axis(
        kFirstOdds *
        (first.values.empty() ? 1 : unit * moments.variances().mean() / std::sqrt(rows)));
  } else if (second.values.empty()) {
    const Matrix& covariance = moments.own_covariance();
    const double top = (covariance.topRightCorner(p, moments.size() - p).array().colwise() /
                        covariance.diagonal().head(p).array())
                           .abs()
                           .maxCoeff();
    const double start = kFirstLagErrors / std::sqrt(rows);
    second = axis_around(start, ratio, steps_between(kRoomAboveTop * top, start, ratio),
                         options.grid_points / 2);
  }
  if (first.values.empty()) {
    const double top =
        emptying_penalty(method, whole, p) * (grid.share_unit > 0 ? 1 + kFirstOdds : 1);
    const int depth = steps_between(std::sqrt(rows), kLeastFirstErrors, ratio) *
                      options.grid_points / SelectionOptions().grid_points;
    first = axis_around(top, ratio, steps_between(kRoomAboveTop, 1, ratio),
                        std::min(depth, options.grid_points - 1));
  }
  return grid;
}

}  // namespace eagl
