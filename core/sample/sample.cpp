#include "core/sample/sample.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <stdexcept>
#include <string>

#include "core/linalg/dense.hpp"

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

// Of the values in `rows` that are not NaN.
Moments moments_of(const Vector& values, std::span<const int> rows, std::span<const int> classes,
                   int class_count) {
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
  double largest = 0x1p-1000;
  for (const double value : rows.col(column)) {
    largest = std::max(largest, std::abs(value));
  }
  return std::ldexp(1.0, std::ilogb(largest));
}

// The mean product of each pair of columns over the rows that have both, made positive
// semidefinite. Pairs that never meet are uncorrelated. A column without any variation or, if
// `keep_zeros`, without any value takes its entry of `variances`.
Matrix pairwise_moments(const Matrix& centred, const Vector& variances, bool keep_zeros) {
  Matrix moments;
  Matrix counts;
  cross_product(centred.array().isNaN().select(0, centred), 1, moments);
  cross_product((!centred.array().isNaN()).cast<double>(), 1, counts);
  moments.array() /= counts.array().max(1);
  for (Index j = 0; j < moments.cols(); ++j) {
    if (keep_zeros ? counts(j, j) == 0 : moments(j, j) == 0) {
      moments(j, j) = variances(j);
    }
  }
  return nearest_psd(moments);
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
Vector centre_and_scale(const Sample& sample, int number, Fold& fold) {
  std::vector<int> all(sample.n());
  std::iota(all.begin(), all.end(), 0);
  std::vector<int> training;
  std::vector<int> held_out;
  for (const int row : all) {
    (number != 0 && sample.folds[row] == number ? held_out : training).push_back(row);
  }
  std::vector<int> classes = sample.classes;
  classes.resize(sample.n());
  const int class_count = *std::max_element(classes.begin(), classes.end()) + 1;

  fold.training.resize(std::ssize(training), sample.p());
  fold.held_out.resize(std::ssize(held_out), held_out.empty() ? 0 : sample.p());
  fold.deviations = Vector::Ones(sample.p());
  Vector stand_ins = Vector::Zero(sample.p());
  Vector values;
  for (Index j = 0; j < sample.p(); ++j) {
    const double unit = unit_of(sample.rows, j);
    values = sample.rows.col(j) * (1 / unit);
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

    const auto fill = [&](std::span<const int> rows, Matrix& out) {
      for (Index i = 0; i < out.rows(); ++i) {
        out(i, j) = moments.means[classes[rows[i]]].centre(values(rows[i])) * factor;
      }
    };
    fill(training, fold.training);
    fill(held_out, fold.held_out);
  }
  return stand_ins;
}

}  // namespace

int Sample::fold_count() const {
  return folds.empty() ? 0 : *std::max_element(folds.begin(), folds.end());
}

Fold make_fold(const Sample& sample, int number) {
  if (number < 0 || number > sample.fold_count() || (number > 0 && sample.rows.size() == 0)) {
    throw std::invalid_argument("the sample has no fold " + std::to_string(number) +
                                "; cross-validation needs rows that are assigned to folds");
  }
  if (sample.rows.size() == 0) {
    return fold_of_covariance(sample);
  }

  Fold fold;
  const Vector stand_ins = centre_and_scale(sample, number, fold);
  if (fold.training.hasNaN()) {
    fold.given = pairwise_moments(fold.training, stand_ins, false);
    fold.training = Matrix();
  } else if (stand_ins.any()) {
    cross_product(fold.training, 1.0 / fold.training.rows(), fold.given);
    fold.given.diagonal() += stand_ins;
    fold.training = Matrix();
  }

  if (fold.held_out.hasNaN()) {
    const Vector variances = fold.given.size() > 0
                                 ? Vector(fold.given.diagonal())
                                 : Vector(fold.training.colwise().squaredNorm() /
                                          static_cast<double>(fold.training.rows()));
    const Matrix moments = pairwise_moments(fold.held_out, variances, true);

    // The root is taken of correlations, so that small variances keep their digits.
    const Vector roots = moments.diagonal().cwiseSqrt();
    const Vector inverses = (roots.array() > 0).select(roots.cwiseInverse(), 0);
    fold.held_out =
        positive_root(eigensystem(inverses.asDiagonal() * moments * inverses.asDiagonal())) *
        roots.asDiagonal();
  } else if (number != 0) {
    fold.held_out /= std::sqrt(static_cast<double>(fold.held_out.rows()));
  }
  return fold;
}

void compute_covariance(const Fold& fold, Matrix& covariance) {
  if (fold.given.size() > 0) {
    covariance = fold.given;
  } else {
    cross_product(fold.training, 1.0 / fold.training.rows(), covariance);
  }
}

}  // namespace eagl
