#include "core/solver/dense/coarse_path.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"
#include "core/solver/dense/dense_component.hpp"

namespace eagl {
namespace {

// As shares of λ: the largest error that the guard lets pass, the error at which rounding starts to
// hold the sweeps up, and the accuracy of the lassos. Looser lassos make the losses jitter.
constexpr double kGuardedError = 0.4;
constexpr double kFineError = 0.03;
constexpr double kCoarseAccuracy = 0.05;

// That accuracy is for a step of this share of λ, and is finer for a shorter one.
constexpr double kUsualStep = 0.11;
constexpr double kLeastStepShare = 0.25;

constexpr int kMostCoarseSweeps = 12;

// Rounding moves an entry by about 1e-4. Under this λ, as a correlation, that shows in the losses.
constexpr double kLeastCoarseLambda = 0.01;

// A straight line overshoots, since W bends as edges enter.
constexpr double kDamping = 0.9;
constexpr double kMostCoarseStretch = 1.5;

constexpr Fixed kNoLimit = std::numeric_limits<Fixed>::max();
constexpr int kFewestSlabs = 12;

}  // namespace

// Three matrices, and for each variable a working set of some hundred members, with its copies.
double CoarsePath::memory_needed(double size) {
  return (3 * sizeof(Fixed) * size + 9000) * size;
}

// Neighbouring variables are often closely linked, so they are dealt out to different slabs. A
// small problem is padded with independent variables, to have enough slabs.
CoarsePath::CoarsePath(const Problem& problem, const std::atomic<bool>* stop)
    : stop_(stop), places_(problem.size) {
  const int width = slab_width<Fixed>(problem.size);
  const int slabs = std::max((problem.size + width - 1) / width, kFewestSlabs);
  size_ = slabs * width;
  stride_ = column_stride<Fixed>(size_);
  columns_.resize(size_);
  diagonal_.assign(size_, 1);
  for (int i = 0; i < problem.size; ++i) {
    places_[i] = i % slabs * width + i / slabs;
    columns_[places_[i]].variable = i;
    columns_[places_[i]].scale = 1 / std::sqrt(problem.covariance(i, i));
  }
  for (Buffer<Fixed>* matrix : {&s_, &w_, &before_}) {
    Fixed* values = matrix->reserve(size_ * stride_);
    for_each_strip(size_, width, true, [&](int first, int last) {
      std::fill(values + first * stride_, values + last * stride_, 0);
    });
  }
  errors_.reserve(stride_);
  shared_limits_.reserve(stride_);
  load_covariance(problem);
}

void CoarsePath::load_covariance(const Problem& problem) {
  const int p = problem.size;
  std::vector<int> all(p);
  std::iota(all.begin(), all.end(), 0);
  std::vector<double> scales(p);
  std::ranges::transform(places_, scales.begin(), [&](int j) { return columns_[j].scale; });

  std::vector<double> emptying(p);
  problem.covariance.for_each_column(all, true, [&](int j, const double* values) {
    throw_if_stopped(stop_);
    thread_local std::vector<Fixed> rounded;
    rounded.resize(p);
    for (int i = 0; i < p; ++i) {
      rounded[i] = as_stored<Fixed>(static_cast<float>(values[i] * (scales[i] * scales[j])));
    }
    rounded[j] = 0;
    Fixed* column = s_.data() + places_[j] * stride_;
    for (int i = 0; i < p; ++i) {
      column[places_[i]] = rounded[i];
    }
    const auto above = Vector::Map(values, j).array().abs();
    const auto limits = Vector::Map(problem.lasso_column(j), j).array();
    emptying[j] = j == 0                    ? 0
                  : problem.lasso.uniform() ? above.maxCoeff() / problem.lasso.lambda
                                            : (limits > 0).select(above / limits, 0).maxCoeff();
  });
  lambda_ = problem.lasso.lambda * std::max(*std::ranges::max_element(emptying), 1.0);
}

void CoarsePath::set_penalties(const Problem& problem) {
  double least = HUGE_VAL;
  double most = 0;
  for (const int j : places_) {
    Column& column = columns_[j];
    const double square = column.scale * column.scale;
    column.lasso = problem.diagonal[column.variable].lasso * square;
    diagonal_[j] = static_cast<float>(1 + column.lasso);
    least = std::min(least, square);
    most = std::max(most, square);
  }
  constexpr double kSameVariance = 1e-6;
  least_lambda_ = problem.lasso.lambda * least;
  shares_limits_ = problem.lasso.uniform() && most < (1 + kSameVariance) * least;
  std::fill_n(shared_limits_.data(), size_, as_stored<Fixed>(static_cast<float>(least_lambda_)));
}

// Valid until this thread asks for another column.
const Fixed* CoarsePath::limits_of(const Problem& problem, int j) const {
  if (shares_limits_) {
    return shared_limits_.data();
  }
  thread_local Buffer<Fixed> room;
  Fixed* limits = room.reserve(size_);
  std::fill_n(limits, size_, kNoLimit);
  const double* lasso = problem.lasso_column(columns_[j].variable);
  for (int i = 0; i < problem.size; ++i) {
    const double scale = columns_[places_[i]].scale * columns_[j].scale;
    limits[places_[i]] = as_stored<Fixed>(static_cast<float>(lasso[i] * scale));
  }
  limits[j] = kNoLimit;
  return limits;
}

// The new set has the rows with a coefficient, and those whose entry is at or near its limit.
WorkingSet<float>& CoarsePath::renew_set(const Problem& problem, int j) {
  WorkingSet<float>& set = columns_[j].set;
  if (columns_[j].variable < 0) {
    return set;
  }
  thread_local Buffer<int> rows_room;
  thread_local Buffer<Fixed> marks_room;
  thread_local std::vector<float> betas_by_row;  // zero between calls
  betas_by_row.resize(size_);
  float* betas = betas_by_row.data();
  const Fixed* s = s_.data() + j * stride_;
  const Fixed* limits = limits_of(problem, j);

  // Any entry is at a limit of zero.
  Fixed* marks = marks_room.reserve(size_);
  std::copy_n(limits, size_, marks);
  for (int a = 0, size = set.size(); a < size; ++a) {
    const int row = set.rows()[a];
    betas[row] = set.betas()[a];
    marks[row] = static_cast<Fixed>(marks[row] * static_cast<int>(betas[row] == 0));
  }
  int* rows = rows_room.reserve(size_);
  const int size =
      slab_kernels<Fixed>().find_near_limit(w_.data() + j * stride_, s, marks, size_, rows);

  set.resize(0);
  set.resize(size);
  std::copy_n(rows, size, set.rows());
  for (int a = 0; a < size; ++a) {
    set.betas()[a] = std::exchange(betas[rows[a]], 0);
    set.covariances()[a] = static_cast<float>(s[rows[a]]) * (1 / kUnit<Fixed>);
    set.penalties()[a] = static_cast<float>(limits[rows[a]]) * (1 / kUnit<Fixed>);
  }
  return set;
}

// Returns the largest error as a share of λ, which is ∞ if θ_jj had to be held back anywhere, and
// NaN if W is not positive definite.
double CoarsePath::sweep(const Problem& problem, double accuracy) {
  std::atomic<bool> held_back = false;
  const auto settle = [&](int j, double explained) {
    Column& column = columns_[j];
    const double schur = 1 + column.lasso - explained;
    const double least = column.theta > 0 ? 1 / (kMostGrowth * column.theta) : 0;
    if (!(schur > least)) {
      held_back = true;
    }
    column.theta = 1 / std::max(schur, least > 0 ? least : 1 / kMostGrowth);
    return explained + 1 / column.theta;
  };
  Fixed* errors = errors_.data();
  std::fill_n(errors, size_, 0);
  const SlabProblem<Fixed> slabs = {
      size_,     stride_,
      w_.data(), diagonal_.data(),
      errors,    [&](int j) -> WorkingSet<float>& { return renew_set(problem, j); },
      settle};
  if (!sweep_in_slabs(slabs, accuracy * least_lambda_, 1, stop_)) {
    return NAN;
  }
  return held_back ? HUGE_VAL
                   : *std::max_element(errors, errors + size_) / kUnit<Fixed> / least_lambda_;
}

// Sets W to before + stretch (before - W), within the limits.
void CoarsePath::predict(const Problem& problem, double stretch) {
  for_each_index(places_.size(), true, [&](int i) {
    const std::size_t at = places_[i] * stride_;
    all_slab_kernels().predict(before_.data() + at, static_cast<float>(stretch), s_.data() + at,
                               limits_of(problem, places_[i]), size_, w_.data() + at);
  });
}

// The safe start of the dense solver, on the line from the W before to S.
void CoarsePath::start_safely(const Problem& problem) {
  std::copy_n(s_.data(), size_ * stride_, w_.data());
  predict(problem, std::min(last_step_ / (lambda_ - last_step_), 0.0));
  for (Column& column : columns_) {
    column.set.resize(0);
    column.theta = 0;
  }
  set_penalties(problem);
}

int CoarsePath::step(const Problem& problem, bool finely) {
  set_penalties(problem);
  if (!(least_lambda_ >= kLeastCoarseLambda)) {
    return 0;
  }
  if (const double change = problem.lasso.lambda - lambda_; change != 0 || last_step_ == 0) {
    const double ratio = last_step_ != 0 ? change / last_step_ : 0;
    std::swap(w_, before_);
    predict(problem, std::clamp(ratio < 0 ? ratio : kDamping * ratio, -kMostCoarseStretch,
                                kMostCoarseStretch));
    last_step_ = change;
    lambda_ = problem.lasso.lambda;
  }

  // A lasso that is rougher than the step would not move.
  const double step_share =
      std::clamp(std::abs(last_step_) / lambda_ / kUsualStep, kLeastStepShare, 1.0);
  double error = 1;
  for (int sweeps = 1; sweeps <= kMostCoarseSweeps; ++sweeps) {
    const double before = error;
    error = sweep(problem, kCoarseAccuracy * (error <= kGuardedError ? error : step_share));
    if (std::isnan(error)) {
      if (sweeps > 1) {
        return 0;
      }
      start_safely(problem);  // an extrapolated W need not be positive definite
      error = 1;
    }
    const bool gains = finely && error > kFineError && error < before && sweeps < kMostCoarseSweeps;
    if (error <= kGuardedError && !gains) {
      return sweeps;
    }
  }
  return 0;
}

// Σ_j θ_jj term(column j), in an order that does not depend on the threads.
template <class Term>
double CoarsePath::sum_over_columns(const Term& term) const {
  std::vector<double> terms(places_.size());
  for_each_index(terms.size(), true, [&](int i) {
    const Column& column = columns_[places_[i]];
    terms[i] = column.theta * term(column);
  });
  return std::accumulate(terms.begin(), terms.end(), 0.0);
}

double CoarsePath::penalty() const {
  return sum_over_columns([](const Column& column) {
    const WorkingSet<float>& set = column.set;
    return column.lasso + Eigen::VectorXf::Map(set.betas(), set.size())
                              .cwiseAbs()
                              .dot(Eigen::VectorXf::Map(set.penalties(), set.size()));
  });
}

// Column j adds θ_jj h_j'(h_j - Hβ).
double CoarsePath::trace_with_rows(const Matrix& rows) const {
  const int count = static_cast<int>(rows.rows());
  const std::size_t length = padded<float>(count);
  Buffer<float> room;
  float* scaled = room.reserve(length * size_);
  std::fill_n(scaled, length * size_, 0.0F);
  for (const int j : places_) {
    Eigen::VectorXf::Map(scaled + j * length, count) =
        (rows.col(columns_[j].variable) * columns_[j].scale).cast<float>();
  }
  return sum_over_columns([&](const Column& column) {
    thread_local Buffer<float> fitted;
    const WorkingSet<float>& set = column.set;
    sweep_kernels<float>().combine({scaled, length, set.rows(), set.size()}, set.betas(), length,
                                   fitted.reserve(length));
    const auto own = Eigen::VectorXf::Map(scaled + places_[column.variable] * length, count);
    return own.dot(own - Eigen::VectorXf::Map(fitted.data(), count));
  });
}

double CoarsePath::trace_with(const Matrix& covariance) const {
  return sum_over_columns([&](const Column& column) {
    const auto given = covariance.col(column.variable);
    double sum = given[column.variable] * column.scale;
    for (int a = 0; a < column.set.size(); ++a) {
      const Column& other = columns_[column.set.rows()[a]];
      sum -= column.set.betas()[a] * given[other.variable] * other.scale;
    }
    return sum * column.scale;
  });
}

std::int64_t CoarsePath::edges() const {
  std::int64_t ends = 0;
  for (const Column& column : columns_) {
    ends += (Eigen::ArrayXf::Map(column.set.betas(), column.set.size()) != 0).count();
  }
  return (ends + 1) / 2;
}

// The entries are dealt to their rows and from there to their columns, which sorts them.
SparseSymmetric CoarsePath::precision() const {
  const int p = static_cast<int>(places_.size());
  std::vector<std::vector<Entry>> by_row(p);
  for (const int j : places_) {
    const Column& column = columns_[j];
    const double own = column.theta * column.scale;
    by_row[column.variable].push_back({column.variable, column.variable, own * column.scale});
    for (int a = 0; a < column.set.size(); ++a) {
      if (const double beta = column.set.betas()[a]; beta != 0) {
        const Column& other = columns_[column.set.rows()[a]];
        const auto [low, high] = std::minmax(column.variable, other.variable);
        by_row[low].push_back({low, high, -beta * own * other.scale / 2});
      }
    }
  }

  std::vector<std::vector<Entry>> by_column(p);
  for (const std::vector<Entry>& row : by_row) {
    for (const Entry& entry : row) {
      std::vector<Entry>& column = by_column[entry.column];
      if (!column.empty() && column.back().row == entry.row) {
        column.back().value += entry.value;
      } else {
        column.push_back(entry);
      }
    }
  }
  SparseSymmetric mean{.size = p};
  for (const std::vector<Entry>& column : by_column) {
    mean.entries.insert(mean.entries.end(), column.begin(), column.end());
  }
  return mean;
}

std::vector<Slot> CoarsePath::write_covariance(float* values) const {
  const int p = static_cast<int>(places_.size());
  const std::size_t stride = column_stride<float>(p);
  std::vector<Slot> slots(p);
  for_each_index(p, true, [&](int j) {
    const Fixed* column = w_.data() + places_[j] * stride_;
    float* out = values + j * stride;
    for (int i = 0; i < p; ++i) {
      out[i] = static_cast<float>(column[places_[i]]) * (1 / kUnit<Fixed>);
    }
    std::fill(out + p, out + stride, 0.0F);
    out[j] = diagonal_[places_[j]];
    slots[j] = {0, j, j * stride, 1 / columns_[places_[j]].scale};
  });
  return slots;
}

void CoarsePath::transfer(StateStream& stream) {
  stream.bytes(w_.data(), size_ * stride_ * sizeof(Fixed));
  stream.bytes(before_.data(), size_ * stride_ * sizeof(Fixed));
  stream.value(lambda_);
  stream.value(last_step_);
  for (Column& column : columns_) {
    int size = column.set.size();
    stream.value(size);
    column.set.resize(size);
    stream.bytes(column.set.rows(), size * sizeof(int));
    stream.bytes(column.set.betas(), size * sizeof(float));
    stream.value(column.theta);
  }
}

}  // namespace eagl
