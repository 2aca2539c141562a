#include "core/inference/biases.hpp"

#include <algorithm>
#include <cmath>

#include "core/inference/row_groups.hpp"
#include "core/linalg/dense.hpp"
#include "core/sample/correlations/ranks.hpp"
#include "core/sample/em.hpp"
#include "core/sample/em_failure.hpp"
#include "core/sample/nonparanormal.hpp"

namespace eagl {
namespace {

// A z² of 2 log m + 6 is reached by one of m normal deviates in about 1% of samples.
constexpr double kSpareSquaredZ = 6;

// A bias of this many standard errors raises the rate of false findings by a few percent of itself.
constexpr double kTolerableBias = 0.25;

// The ranks of residuals order the rows of a tie by their covariates. If the shares f of the rows
// are tied, that order makes up Σ f³ of the ranks' variance, and two variables have it in common.
bool covariates_break_ties(const Sample& sample) {
  const bool ranked =
      sample.correlation == Correlation::spearman || sample.correlation == Correlation::kendall;
  if (!ranked || sample.log_ratios || sample.covariates.size() == 0 || sample.p() < 2) {
    return false;
  }
  std::vector<double> shares;
  for (const auto& column : sample.rows.colwise()) {
    const Ranks ranks = rank_values({column.data(), column.data() + column.size()});
    double cubes = 0;
    for (int level = 0; level < ranks.levels; ++level) {
      cubes += std::pow(ranks.counts[level], 3) - ranks.counts[level];
    }
    shares.push_back(cubes / std::pow(ranks.order.size(), 3));
  }
  std::ranges::sort(shares, std::greater());
  return std::sqrt(shares[0] * shares[1] * static_cast<double>(sample.n())) > kTolerableBias;
}

}  // namespace

Sample with_seasons_as_covariates(Sample sample) {
  const Irregularities& found = irregularities_of(sample);
  if (found.period > 0) {
    sample.whole.reset();
    const Index first = sample.covariates.cols();
    sample.covariates.conservativeResizeLike(Matrix::Zero(sample.n(), first + found.period - 1));
    for (Index row = 0; row < sample.n(); ++row) {
      if (found.seasons[row] > 0) {
        sample.covariates(row, first + found.seasons[row] - 1) = 1;
      }
    }
  }
  return sample;
}

// Take the standardised values of variable k, which N rows have. Of those rows, M lack variable j.
// If these are a random choice, their values add up to 0 on average, with variance M (1 - M / N).
bool gaps_follow_values(const Matrix& rows) {
  const Index p = rows.cols();
  const Matrix gaps = rows.array().isNaN().cast<double>();
  const Eigen::ArrayXd lacking = gaps.colwise().sum();
  const Eigen::ArrayXd having = static_cast<double>(rows.rows()) - lacking;

  Matrix scores(rows.rows(), p);
  for (Index k = 0; k < p; ++k) {
    const auto missing = rows.col(k).array().isNaN();
    const double mean = missing.select(0, rows.col(k)).sum() / having(k);
    scores.col(k) = std::sqrt(having(k)) *
                    Vector(missing.select(0, rows.col(k).array() - mean)).stableNormalized();
  }
  Matrix sums(p, p);
  multiply_transposed(gaps, scores, 1, sums);
  Matrix both_lacking;
  cross_product(gaps, 1, both_lacking);

  const double limit = 4 * std::log(p) + kSpareSquaredZ;
  for (Index k = 0; k < p; ++k) {
    const Eigen::ArrayXd counts = lacking - both_lacking.col(k).array();
    const Eigen::ArrayXd variances = counts * (1 - counts / having(k));
    if ((variances > 0 && sums.col(k).array().square() > limit * variances).any()) {
      return true;
    }
  }
  return false;
}

Sample without_biases(const Sample& given, const std::atomic<bool>* stop, Notes& notes) {
  Sample sample = with_seasons_as_covariates(given);
  if (covariates_break_ties(sample)) {
    transform_nonparanormal(sample.rows);
    sample.correlation = Correlation::pearson;
    sample.whole.reset();
    if (given.covariates.size() > 0) {
      add_note(
          notes, Note::Level::warning, "broken-ties",
          "many values are tied, and regressing out the covariates breaks the ties in the same way "
          "in every variable, which gives the estimate false edges. The tests avoid this by "
          "ranking the values before the regression. To do so for the estimate too, use ",
          Mention{"transform", "nonparanormal"}, " in place of ", Mention{"correlation"});
    }
  }

  if (sample.missing == Missing::pairwise && given.correlation == Correlation::pearson &&
      sample.rows.hasNaN() && em_suits(sample.rows, sample.subjects) &&
      gaps_follow_values(sample.rows)) {
    Sample by_em = sample;
    by_em.missing = Missing::em;
    by_em.whole.reset();
    keep_whole_fold(by_em, stop);
    if (by_em.whole->em->end == EmEstimate::End::converged) {
      add_note(notes, Note::Level::warning, "uneven-gaps",
               "whether a value is missing depends on other values, which biases the pairwise "
               "estimate. The tests correct for this bias; to correct the estimate too, use ",
               Mention{"missing", "em"});
      return by_em;
    }
  }
  return sample;
}

}  // namespace eagl
