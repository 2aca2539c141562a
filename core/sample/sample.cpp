#include "core/sample/sample.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <span>
#include <stdexcept>
#include <string>

#include "core/linalg/dense.hpp"
#include "core/sample/covariates.hpp"
#include "core/sample/em_moments.hpp"
#include "core/sample/moments.hpp"
#include "core/sample/semidefinite.hpp"
#include "core/sample/subjects.hpp"

namespace eagl {
namespace {

// A mean as one of the values plus the mean difference from it. A large offset then costs no
// digits, and equal values centre to exactly zero.
struct Mean {
  double origin = 0;
  double shift = 0;
  int count = 0;

  double centre(double value) const { return value - origin - shift; }
};

struct Moments {
  std::vector<Mean> means;  // per class
  double deviation = 0;     // about the class means, with the count as divisor
};

// A sum is vectorised, and a search is not.
bool has_gaps(const Matrix& values) {
  return std::isnan(values.cwiseAbs().sum());
}

// Of the values in `rows`, which rise, that are not NaN.
Moments moments_of(const Vector& values, std::span<const int> rows, std::span<const int> classes,
                   int class_count) {
  if (class_count == 1) {
    const double origin = values[rows.front()];
    const Eigen::ArrayXd shifted = std::ssize(rows) == values.size()
                                       ? Eigen::ArrayXd(values.array() - origin)
                                       : Eigen::ArrayXd(values(rows).array() - origin);
    if (const double shift = shifted.mean(); !std::isnan(shift)) {
      return {{{origin, shift, static_cast<int>(rows.size())}},
              std::sqrt((shifted - shift).square().mean())};
    }
  }

  Moments moments{std::vector<Mean>(class_count)};
  int count = 0;
  for (const int row : rows) {
    if (!std::isnan(values(row))) {
      Mean& mean = moments.means[classes[row]];
      if (mean.count++ == 0) {
        mean.origin = values(row);
      }
      mean.shift += values(row) - mean.origin;
      ++count;
    }
  }
  for (Mean& mean : moments.means) {
    mean.shift /= std::max(mean.count, 1);
  }

  double squares = 0;
  for (const int row : rows) {
    if (!std::isnan(values(row))) {
      const double centred = moments.means[classes[row]].centre(values(row));
      squares += centred * centred;
    }
  }
  moments.deviation = std::sqrt(squares / std::max(count, 1));
  return moments;
}

// A power of two near the largest value. Dividing by it is exact, and keeps squares in range.
double unit_of(const Matrix& rows, Index column) {
  const double largest =
      std::max(0x1p-1000, rows.col(column).cwiseAbs().maxCoeff<Eigen::PropagateNumbers>());
  return std::ldexp(1.0, std::ilogb(largest));
}

Fold fold_of_covariance(const Sample& sample) {
  Fold fold;
  fold.deviations = Vector::Ones(sample.p());
  if (sample.scale != Scale::none) {
    const auto variances = sample.covariance.diagonal().array();
    fold.deviations = (variances > 0).select(variances.sqrt(), 1);
  }

  fold.given.resize(sample.p(), sample.p());
  for (Index j = 0; j < sample.p(); ++j) {
    for (Index i = 0; i <= j; ++i) {
      fold.given(i, j) = sample.covariance(i, j) / fold.deviations(i) / fold.deviations(j);
      fold.given(j, i) = fold.given(i, j);
    }
  }
  if (sample.scale != Scale::none) {
    fold.given.diagonal() = sample.covariance.diagonal().cwiseSign();
  }
  return fold;
}

// Fills the training and held-out rows, centred and scaled, and the deviations. Returns the
// variance on the fitted scale of each variable that is constant in the training rows, and 0 for
// the others.
Vector centre_and_scale(const Sample& sample, const Matrix& rows, std::span<const int> training,
                        std::span<const int> held_out, Fold& fold) {
  const std::vector<int> all = sample.all_rows();
  std::vector<int> classes = sample.classes;
  classes.resize(sample.n());
  const int class_count = sample.class_count();

  fold.training.resize(std::ssize(training), sample.p());
  fold.held_out.resize(std::ssize(held_out), held_out.empty() ? 0 : sample.p());
  fold.deviations = Vector::Ones(sample.p());
  Vector stand_ins = Vector::Zero(sample.p());
  Vector values;
  for (Index j = 0; j < sample.p(); ++j) {
    const double unit = unit_of(rows, j);
    values = rows.col(j) * (1 / unit);
    Moments moments = moments_of(values, training, classes, class_count);

    // What the training rows cannot tell comes from the whole sample.
    const bool constant = moments.deviation == 0;
    const auto unseen = [](const Mean& mean) { return mean.count == 0; };
    if (constant || std::any_of(moments.means.begin(), moments.means.end(), unseen)) {
      const Moments whole = moments_of(values, all, classes, class_count);
      for (int k = 0; k < class_count; ++k) {
        moments.means[k] = unseen(moments.means[k]) ? whole.means[k] : moments.means[k];
      }
      moments.deviation = constant ? whole.deviation : moments.deviation;
    }

    double factor = unit;
    if (sample.scale != Scale::none && moments.deviation > 0) {
      factor = 1 / moments.deviation;
      fold.deviations(j) = moments.deviation * unit;
    }
    if (constant && moments.deviation > 0) {
      stand_ins(j) = sample.scale == Scale::none ? std::pow(moments.deviation * unit, 2) : 1;
    }

    const auto fill = [&](std::span<const int> places, Matrix& out) {
      for (Index i = 0; i < out.rows(); ++i) {
        out(i, j) = moments.means[classes[places[i]]].centre(values(places[i])) * factor;
      }
    };
    if (held_out.empty() && class_count == 1) {
      const Mean& mean = moments.means.front();
      fold.training.col(j) = (values.array() - mean.origin - mean.shift) * factor;
    } else {
      fill(training, fold.training);
      fill(held_out, fold.held_out);
    }
  }
  return stand_ins;
}

// No subject has both training and held-out rows, so each part has its own degrees of freedom.
Matrix rows_within_subjects(const Sample& sample, Matrix rows, std::span<const int> training,
                            std::span<const int> held_out) {
  for (const std::span<const int> part : {training, held_out}) {
    Matrix own = rows(part, Eigen::indexing::all);
    spread_within_subjects(own, subjects_of(sample.subjects, part));
    rows(part, Eigen::indexing::all) = own;
  }
  return rows;
}

// Each further copy of a row goes to a further copy of its subject.
std::vector<int> subjects_of_copies(const Sample& sample, const std::vector<int>& rows) {
  std::vector<int> subjects = subjects_of(sample.subjects, rows);
  std::vector<int> copies(sample.subjects.size());
  std::map<std::pair<int, int>, int> numbers;
  for (std::size_t i = 0; i < subjects.size(); ++i) {
    subjects[i] =
        numbers.try_emplace({subjects[i], copies[rows[i]]++}, numbers.size()).first->second;
  }
  return subjects;
}

}  // namespace

int Sample::fold_count() const {
  return folds.empty() ? 0 : *std::max_element(folds.begin(), folds.end());
}

int Sample::class_count() const {
  return classes.empty() ? 1 : *std::max_element(classes.begin(), classes.end()) + 1;
}

std::vector<int> Sample::all_rows() const {
  std::vector<int> all(rows.rows());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

// A row with m values is shared by m (m - 1) ordered pairs.
double Sample::rows_per_pair() const {
  if (p() < 2 || !has_gaps(rows)) {
    return static_cast<double>(n() - subject_count(subjects));
  }
  const auto pairs = static_cast<double>(p() * (p() - 1));
  if (!subjects.empty()) {
    const Matrix degrees = degrees_within_subjects(rows, subjects);
    return (degrees.sum() - degrees.trace()) / pairs;
  }
  const Eigen::ArrayXd values = (!rows.array().isNaN()).cast<double>().rowwise().sum();
  return (values * (values - 1)).sum() / pairs;
}

Sample subsample(const Sample& sample, const std::vector<int>& rows,
                 const std::vector<int>& variables) {
  const auto pick = []<class Item>(const std::vector<Item>& items, const std::vector<int>& places) {
    std::vector<Item> picked(items.empty() ? 0 : places.size());
    for (std::size_t k = 0; k < picked.size(); ++k) {
      picked[k] = items[places[k]];
    }
    return picked;
  };
  const bool all = variables.empty() || std::ssize(variables) == sample.p();
  std::vector<int> lagged_columns;
  for (int first = 0; first < sample.lagged.cols(); first += static_cast<int>(sample.p())) {
    for (int j = 0; j < (all ? sample.p() : std::ssize(variables)); ++j) {
      lagged_columns.push_back(first + (all ? j : variables[j]));
    }
  }
  return {.rows = all ? Matrix(sample.rows(rows, Eigen::indexing::all))
                      : Matrix(sample.rows(rows, variables)),
          .classes = pick(sample.classes, rows),
          .scale = sample.scale,
          .missing = sample.missing,
          .correlation = sample.correlation,
          .ordinal = all ? sample.ordinal : pick(sample.ordinal, variables),
          .log_ratios = all && sample.log_ratios,
          .covariates = sample.covariates.size() > 0
                            ? Matrix(sample.covariates(rows, Eigen::indexing::all))
                            : Matrix(),
          .subjects = subjects_of_copies(sample, rows),
          .groups = pick(sample.groups, rows),
          .grouped_by = sample.grouped_by,
          .consecutive = sample.consecutive,
          .shared_groups = pick(sample.shared_groups, rows),
          .lagged = lagged_columns.empty() ? Matrix() : Matrix(sample.lagged(rows, lagged_columns)),
          .test = sample.test};
}

Sample with_variables(const Sample& sample, const std::vector<int>& variables) {
  return sample.rows.size() > 0 ? subsample(sample, sample.all_rows(), variables)
                                : Sample{.covariance = sample.covariance(variables, variables),
                                         .covariance_n = sample.covariance_n,
                                         .scale = sample.scale};
}

std::vector<int> evenly_spread(std::int64_t count, std::int64_t total) {
  std::vector<int> numbers(count);
  for (std::int64_t k = 0; k < count; ++k) {
    numbers[k] = static_cast<int>(k * total / count);
  }
  return numbers;
}

Fold make_fold(const Sample& sample, int number, const std::atomic<bool>* stop, bool keep_rows) {
  if (number < 0 || number > sample.fold_count() || (number > 0 && sample.rows.size() == 0)) {
    throw std::invalid_argument("the sample has no fold " + std::to_string(number) +
                                "; cross-validation needs rows that are assigned to folds");
  }
  if (sample.rows.size() == 0) {
    return fold_of_covariance(sample);
  }

  if (number == 0 && sample.whole) {
    return *sample.whole;
  }

  std::vector<int> training;
  std::vector<int> held_out;
  for (int row = 0; row < sample.n(); ++row) {
    (number != 0 && sample.folds[row] == number ? held_out : training).push_back(row);
  }
  const Matrix adjusted = sample.covariates.size() > 0 ? adjusted_rows(sample, training) : Matrix();
  const Matrix& rows = adjusted.size() > 0 ? adjusted : sample.rows;

  Fold fold{.number = number};
  const Matrix within =
      sample.subjects.empty() ? Matrix() : rows_within_subjects(sample, rows, training, held_out);
  const Vector stand_ins =
      centre_and_scale(sample, within.size() > 0 ? within : rows, training, held_out, fold);
  if (uses_em(sample)) {
    use_em_moments(sample, rows, training, stand_ins, fold, stop);
    return fold;
  }
  if (sample.correlation != Correlation::pearson) {
    use_correlations(sample, rows, training, stand_ins, fold, stop);
    return fold;
  }

  if (has_gaps(fold.training)) {
    use_pairwise_moments(sample, training, stand_ins, fold, stop);
  } else if (stand_ins.any() && keep_rows) {
    fold.stand_ins = stand_ins;
  } else if (stand_ins.any()) {
    cross_product(fold.training, 1.0 / fold.training.rows(), fold.given);
    fold.given.diagonal() += stand_ins;
    fold.training = Matrix();
  }

  if (has_gaps(fold.held_out)) {
    close_held_out_gaps(subjects_of(sample.subjects, held_out), fold);
  } else if (number != 0) {
    fold.held_out /= std::sqrt(static_cast<double>(fold.held_out.rows()));
  }
  return fold;
}

bool needs_matrix(const Sample& sample) {
  return sample.rows.size() == 0 || sample.correlation != Correlation::pearson ||
         has_gaps(sample.rows);
}

void keep_whole_fold(Sample& sample, const std::atomic<bool>* stop) {
  if (sample.rows.size() > 0 && needs_matrix(sample)) {
    sample.whole = std::make_shared<const Fold>(make_fold(sample, 0, stop));
  }
}

void compute_covariance(const Fold& fold, Matrix& covariance) {
  if (fold.given.size() > 0) {
    covariance = fold.given;
  } else {
    cross_product(fold.training, 1.0 / fold.training.rows(), covariance);
  }
  if (fold.stand_ins.size() > 0) {
    covariance.diagonal() += fold.stand_ins;
  }
}

bool lacks_rank(const Sample& sample) {
  if (!needs_matrix(sample) && sample.n() <= sample.dimension()) {
    return true;
  }
  Matrix covariance;
  compute_covariance(make_fold(sample, 0), covariance);
  return is_singular(covariance.topLeftCorner(sample.dimension(), sample.dimension()));
}

}  // namespace eagl
