#include "core/inference/differences.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/inference/biases.hpp"
#include "core/inference/jackknife.hpp"
#include "core/inference/moderation.hpp"
#include "core/inference/p_values.hpp"
#include "core/inference/pair_estimates.hpp"
#include "core/inference/total_strength.hpp"
#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"

namespace eagl {
namespace {

// With no more rows than variables, the test on neighbours claims a smaller error than a plain
// correlation has. That holds where there is no edge, but not for a true one. Beside a stratum that
// is so many times as large nothing hides this, so the error is then at least the plain one.
constexpr double kMuchLarger = 2;

// A t with more degrees of freedom is as good as normal.
constexpr double kMostDifferenceDf = 1000;

// A paired difference has heavier tails than the moderation of its variance allows for.
constexpr double kMostPairedDf = 50;

// One stratum's side of its comparisons, on Fisher's scale. NaN marks a pair without a test.
struct Side {
  double rows = 0;
  Eigen::ArrayXd values;
  Eigen::ArrayXd variances;
  Eigen::ArrayXd df;
  Eigen::MatrixXf changes;  // if paired: pairs × groups, whose squares add up to the variance
};

Side side_of(const Sample& sample, const EdgeTests& tests) {
  const Index pairs = place_of_pair(0, sample.p());
  const Eigen::ArrayXd none = Eigen::ArrayXd::Constant(pairs, NAN);
  Side side{sample.rows_per_pair(), none, none, none};
  for (Index at = 0; at < std::ssize(tests.pairs); ++at) {
    const PairTest& pair = tests.pairs[at];
    side.values[at] = std::isnan(pair.p) ? NAN : std::atanh(pair.partial_correlation);
    side.variances[at] = pair.error * pair.error;
    side.df[at] = pair.df;
  }
  return side;
}

void add_paired_changes(const Sample& sample, const StratumGroups& groups, std::size_t stratum,
                        Side& side, const std::atomic<bool>* stop) {
  const RowGroups& own = groups.of(stratum);
  side.changes.setZero(side.values.size(), groups.places(stratum));
  std::optional<Jackknifed> found;
  LeftOut left_out;
  if (own.count > 0 && !side.values.isNaN().all()) {
    left_out = leave_groups_out(sample, own.of_row, stop);
    found = jackknife_partials(sample, left_out, own.count, stop);
  }
  if (!found) {
    side.values.fill(NAN);
    return;
  }

  const Eigen::ArrayXd partials = found->values;
  side.values = side.values.isNaN().select(NAN, partials.atanh());
  side.df.fill(own.effective - 1);
  Matrix changes(partials.size(), own.count);
  for_each_index(own.count, true, [&](int group) {
    throw_if_stopped(stop);
    Matrix covariance;
    Vector values(partials.size());
    left_out.without(group, covariance);
    found->statistic(covariance, values);
    changes.col(group) = (values.array() - partials) / (1 - partials.square());
  });
  const Vector mean = changes.rowwise().mean();
  for (int group = 0; group < own.count; ++group) {
    side.changes.col(groups.place_of(stratum, group)) =
        ((changes.col(group) - mean) * std::sqrt((own.count - 1.0) / own.count)).cast<float>();
  }
}

// The variance of each pair's difference.
ModeratedVariances variances_between(const Side& first, const Side& second, int p) {
  if (first.changes.size() > 0) {
    const Vector variances =
        (first.changes - second.changes).rowwise().squaredNorm().cast<double>();
    ModeratedVariances moderated =
        moderate_variances((first.values + second.values).isNaN().select(NAN, variances.array()),
                           std::min(first.df[0], second.df[0]), p);
    moderated.df =
        moderated.df.cwiseMin(std::min(std::min(first.rows, second.rows) - 2, kMostPairedDf));
    return moderated;
  }
  const auto floored = [&](const Side& own, const Side& other) {
    const bool small = own.rows <= p && kMuchLarger * own.rows <= other.rows;
    return own.variances.max(small ? 1 / std::max(own.rows - 3, 1.0) : 0);
  };
  const Eigen::ArrayXd own = floored(first, second);
  const Eigen::ArrayXd other = floored(second, first);
  return {own + other, Vector::NullaryExpr(own.size(), [&](Index at) {
            return combined_df(own[at], first.df[at], other[at], second.df[at]);
          })};
}

// What is kept of a difference until its q is known.
struct Candidate {
  Difference listed;
  double error = 0;
  double df = 0;
};

struct PairOfNetworks {
  OverallComparison overall;
  std::int64_t tested = 0;
  std::vector<Candidate> candidates;
};

// A difference of under `least_size` standard errors is only counted. The test of structure is
// Simes's: the least q that the pairs have among themselves.
void compare_sides(std::span<const Side> sides, int p, double least_size, PairOfNetworks& found) {
  OverallComparison& overall = found.overall;
  const Side& first = sides[overall.first];
  const Side& second = sides[overall.second];
  if ((first.values + second.values).isNaN().all()) {
    return;
  }
  const ModeratedVariances spread = variances_between(first, second, p);
  std::vector<double> p_values;
  each_pair(p, [&](int i, int j, Index at) {
    const double error = std::sqrt(spread.variances[at]);
    const double size = std::abs(first.values[at] - second.values[at]) / error;
    if (!std::isfinite(size) || !std::isfinite(error)) {
      return;
    }
    ++found.tested;
    overall.structure = std::fmax(overall.structure, size);
    if (size >= least_size) {
      const double df = std::floor(std::min(std::fmax(spread.df[at], 1.0), kMostDifferenceDf));
      p_values.push_back(student_p_value(size, df));
      found.candidates.push_back({{.first = overall.first,
                                   .second = overall.second,
                                   .row = i,
                                   .column = j,
                                   .p = p_values.back()},
                                  error,
                                  df});
    }
  });
  std::ranges::sort(p_values);
  overall.structure_p = found.tested > 0 ? 1 : NAN;
  for (std::size_t rank = 1; rank <= p_values.size(); ++rank) {
    overall.structure_p =
        std::min(overall.structure_p, p_values[rank - 1] * static_cast<double>(found.tested) /
                                          static_cast<double>(rank));
  }
}

// The interval moves the two values apart or together about their midpoint, on Fisher's scale. So
// it leaves out zero just when p is under 0.05.
Difference with_interval(const Candidate& candidate, std::span<const Side> sides, double quantile) {
  Difference listed = candidate.listed;
  const Index at = place_of_pair(listed.row, listed.column);
  const double first = sides[listed.first].values[at];
  const double second = sides[listed.second].values[at];
  const auto moved_by = [&](double change) {
    return std::tanh(first + change / 2) - std::tanh(second - change / 2);
  };
  listed.difference = moved_by(0);
  listed.lower = moved_by(-quantile * candidate.error);
  listed.upper = moved_by(quantile * candidate.error);
  return listed;
}

}  // namespace

Comparisons compare_networks(Strata strata, std::span<const EdgeTests> tests, double fdr,
                             const std::atomic<bool>* stop) {
  const int count = static_cast<int>(strata.size());
  const int p = static_cast<int>(strata.front().p());
  const StratumGroups groups(strata);
  std::vector<Sample> unbiased(count);
  std::vector<Side> sides(count);
  for_each_index(count, true, [&](int k) {
    Notes given;  // the edge tests have said as much
    unbiased[k] = without_biases(strata[k], stop, given);
    sides[k] = side_of(strata[k], tests[k]);
    if (groups.paired()) {
      add_paired_changes(unbiased[k], groups, k, sides[k], stop);
    }
  });
  const std::vector<Strength> strengths = total_strengths(unbiased, groups, stop);

  std::vector<PairOfNetworks> pairs;
  for (int first = 0; first < count; ++first) {
    for (int second = first + 1; second < count; ++second) {
      pairs.push_back({{first, second}});
    }
  }
  const bool lists_all = std::ssize(pairs) * place_of_pair(0, p) <= kMostListedDifferences;
  const double least_size = lists_all ? 0 : student_critical_value(fdr, kMostDifferenceDf);
  for_each_index(pairs.size(), true, [&](std::size_t k) {
    throw_if_stopped(stop);
    compare_sides(sides, p, least_size, pairs[k]);
    if (OverallComparison& overall = pairs[k].overall; pairs[k].tested > 0) {
      overall.strength = strengths[overall.first].value - strengths[overall.second].value;
      overall.strength_p =
          strength_p_value(strengths[overall.first], strengths[overall.second], groups.paired());
    }
  });

  Comparisons result{.paired = groups.paired()};
  std::vector<const Candidate*> ranked;
  for (const PairOfNetworks& pair : pairs) {
    result.overall.push_back(pair.overall);
    result.tested += pair.tested;
    for (const Candidate& candidate : pair.candidates) {
      ranked.push_back(&candidate);
    }
  }
  std::ranges::stable_sort(ranked, {}, [](const Candidate* one) { return one->listed.p; });

  std::map<double, double> quantiles;  // by the degrees of freedom
  double q = 1;
  for (std::size_t rank = ranked.size(); rank > 0; --rank) {
    const Candidate& candidate = *ranked[rank - 1];
    q = std::min(
        q, candidate.listed.p * static_cast<double>(result.tested) / static_cast<double>(rank));
    if (lists_all || q <= fdr) {
      const auto [quantile, is_new] = quantiles.try_emplace(candidate.df);
      quantile->second = is_new ? student_critical_value(0.05, candidate.df) : quantile->second;
      result.differences.emplace_back(with_interval(candidate, sides, quantile->second)).q = q;
    }
  }
  std::ranges::reverse(result.differences);
  return result;
}

}  // namespace eagl
