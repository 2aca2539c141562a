#include "core/solver/joint/joint_sweeps.hpp"

#include <algorithm>
#include <cmath>

#include "core/linalg/stop.hpp"
#include "core/solver/joint/coordinate_descent.hpp"
#include "core/solver/joint/long_chain.hpp"

namespace eagl {
namespace {

// A column is solved again after rows have joined it, up to so many times in all, unless their
// violations are within this factor of the accuracy.
constexpr int kMostJointRounds = 3;
constexpr double kTolerableViolation = 10;

// The rows with the largest violations join a working set: so many, or as many as it has.
constexpr std::size_t kFewestJoining = 16;

// From these sizes on, most columns of the Gram matrices are never used.
constexpr int kFewestLazyNetworks = 20;
constexpr int kFewestLazyRows = 33;

// In double precision, a column that resists gets so many turns of each kind of descent.
constexpr int kMostCoordinateTurns = 3;

// The least eigenvalue of W is about 1 / d, and the errors in its columns must stay well under
// that.
constexpr double kRoughestOverDiagonal = 0.02;

// A start is shrunk by at least this share, so that it is well conditioned even if S is singular.
constexpr double kLeastStartShrinkage = 0.05;

}  // namespace

template <class Real>
JointSweeps<Real>::JointSweeps(const JointProblem& problem)
    : problem_(problem),
      size_(problem.size),
      count_(problem.networks()),
      length_(padded<Real>(size_)),
      stride_(column_stride<Real>(size_)),
      square_(std::size_t{1} * size_ * stride_),
      dense_(sweep_kernels<Real>()),
      kernels_(std::get<JointKernels<Real>>(joint_kernels())),
      ones_(size_, 1),
      scales_(size_),
      columns_(size_),
      diagonals_(std::size_t{1} * size_ * count_),
      minimiser_(count_),
      least_variances_(count_),
      variances_(count_),
      caps_(count_),
      explained_(count_),
      scalar_work_(std::size_t{3} * count_),
      listed_(length_) {
  for (int j = 0; j < size_; ++j) {
    double mean = 0;
    for (const double* covariance : problem.covariances) {
      mean += covariance[j * (size_ + std::size_t{1})] / count_;
    }
    scales_[j] = 1 / std::sqrt(mean);
  }
  s_.reserve_exactly(count_ * square_);
  w_.reserve_exactly(count_ * square_);
  for (int k = 0; k < count_; ++k) {
    reciprocals_.push_back(Real{1} / static_cast<Real>(k + 1));
    for (int j = 0; j < size_; ++j) {
      dense_.scale_column(problem_.covariances[k] + std::size_t{1} * j * size_, scales_.data(),
                          scales_[j], -HUGE_VAL, HUGE_VAL, size_, column_of(s_, k, j));
      std::fill(column_of(s_, k, j) + size_, column_of(s_, k, j) + stride_, 0);
    }
  }
  std::fill_n(pair_weights_.reserve(length_), length_, 0);
  targets_.reserve(std::size_t{1} * count_ * length_);
  sizes_.reserve(length_);
  static_assert(kLongChainWork <= (kShrinkVectors - 1) * padded<Real>(1));
  terms_ = {.networks = count_,
            .weights = problem.weights.data(),
            .reciprocals = reciprocals_.data(),
            .shrink_work = shrink_work_.reserve(kShrinkVectors * count_ * padded<Real>(1)),
            .minimiser = &minimiser_};
}

template <class Real>
double JointSweeps<Real>::penalised_variance(int network, int j) const {
  const double lasso = problem_.on_diagonal().lasso * scales_[j] * scales_[j];
  return column_of(s_, network, j)[j] + (lasso > 0 ? lasso / problem_.weights[network] : 0);
}

// Each entry moves towards zero by the share that is feasible for the strongest of them.
template <class Real>
void JointSweeps<Real>::start_cold() {
  const JointPenalty& penalty = problem_.penalty;
  const double room =
      penalty.lasso + (penalty.coupling == Coupling::group ? penalty.joint / std::sqrt(count_) : 0);
  for (int k = 0; k < count_; ++k) {
    double strongest = room;
    for (int j = 0; j < size_; ++j) {
      const double* column = problem_.covariances[k] + std::size_t{1} * j * size_;
      for (int i = 0; i < j; ++i) {
        strongest = std::max(strongest, problem_.weights[k] * std::abs(column[i]));
      }
    }
    const auto kept =
        static_cast<Real>(1 - std::max(room > 0 ? room / strongest : 0, kLeastStartShrinkage));
    for (int j = 0; j < size_; ++j) {
      const Real* s = column_of(s_, k, j);
      Real* w = column_of(w_, k, j);
      std::transform(s, s + stride_, w, [&](Real value) { return kept * value; });
      w[j] = static_cast<Real>(penalised_variance(k, j));
      diagonals_[j * count_ + k] = 1 / w[j];
    }
  }
  std::ranges::fill(columns_, Column{.curvature = std::ranges::max(problem_.weights)});
}

template <class Real>
template <class Other>
void JointSweeps<Real>::start_from(const JointSweeps<Other>& other) {
  diagonals_ = other.diagonals_;
  for (int j = 0; j < size_; ++j) {
    const auto& [rows, thetas, curvature] = other.columns_[j];
    const int size = static_cast<int>(rows.size());
    columns_[j].rows = rows;
    columns_[j].thetas.assign(count_ * padded<Real>(size), 0);
    columns_[j].curvature = curvature;
    for (int k = 0; k < count_; ++k) {
      std::copy_n(thetas.data() + k * padded<Other>(size), size,
                  columns_[j].thetas.data() + k * padded<Real>(size));
      std::copy_n(other.column_of(other.w_, k, j), size_, column_of(w_, k, j));
      std::fill(column_of(w_, k, j) + size_, column_of(w_, k, j) + stride_, 0);
    }
  }
}

template <class Real>
void JointSweeps<Real>::prepare_column(int j) {
  // The kernels need a finite weight, and revise_rows() keeps the forbidden rows out.
  constexpr double kLargestWeight = 1e30;
  const double* given = problem_.pair_weights != nullptr
                            ? problem_.pair_weights + std::size_t{1} * j * size_
                            : ones_.data();
  dense_.scale_column(given, scales_.data(), scales_[j], 0, kLargestWeight, size_,
                      pair_weights_.data());
  pair_weights_.data()[j] = 0;
  for (int k = 0; k < count_; ++k) {
    variances_[k] = penalised_variance(k, j);
    caps_[k] = 2 * std::max(diagonals_[j * count_ + k], 1 / variances_[k]);
  }
}

// Leaves the new columns of W in `targets_`, and returns what descend() does.
template <class Real>
double JointSweeps<Real>::solve_column(int j, double accuracy) {
  Column& column = columns_[j];
  const int size = static_cast<int>(column.rows.size());
  const std::size_t stride = padded<Real>(size);
  Real* grams = small_.reserve(stride * (count_ * (stride + 6) + 1));
  Real* s = grams + count_ * stride * stride;
  Real* thetas = s + count_ * stride;
  Real* work = thetas + count_ * stride;
  Real* weights = work + 4 * stride * count_;
  std::fill(s, weights + stride, 0);
  std::ranges::copy(column.thetas, thetas);

  padded_rows_.assign(column.rows.begin(), column.rows.end());
  padded_rows_.resize(stride, 0);
  for (int r = 0; r < size; ++r) {
    weights[r] = pair_weights_.data()[column.rows[r]];
  }
  const auto chosen = [&](int k) {
    return ChosenColumns<Real>{column_of(w_, k, 0), std::size_t{1} * stride_, padded_rows_.data(),
                               size};
  };
  // The coordinate descent of double precision reads every column.
  const bool is_lazy =
      std::is_same_v<Real, float> && count_ >= kFewestLazyNetworks && size >= kFewestLazyRows;
  if (is_lazy) {
    lazy_.w = w_.data();
    lazy_.stride = stride_;
    lazy_.square = square_;
    lazy_.rows = column.rows.data();
    lazy_.gathered.assign(count_ * stride, 0);
    lazy_.used.resize(stride);
    lazy_.factors.resize(stride);
  }
  for (int k = 0; k < count_ && size > 0; ++k) {
    if (!is_lazy) {
      dense_.gather_gram(chosen(k), grams + k * stride * stride);
    }
    const Real* all = column_of(s_, k, j);
    for (int r = 0; r < size; ++r) {
      s[k * stride + r] = all[column.rows[r]];
    }
  }

  double* d = diagonals_.data() + std::ptrdiff_t{j} * count_;
  JointColumn<Real> small = {size,
                             static_cast<int>(stride),
                             grams,
                             is_lazy ? &lazy_ : nullptr,
                             s,
                             weights,
                             variances_.data(),
                             caps_.data(),
                             problem_.on_diagonal().joint * scales_[j] * scales_[j],
                             thetas,
                             d,
                             explained_.data(),
                             column.curvature,
                             work,
                             scalar_work_.data()};
  double residual = kernels_.descend(terms_, small, accuracy);
  if constexpr (std::is_same_v<Real, double>) {
    for (int turn = 0; turn < kMostCoordinateTurns && residual > accuracy; ++turn) {
      descend_by_coordinates(terms_, small, accuracy);
      residual = kernels_.descend(terms_, small, accuracy);
    }
  }
  column.curvature = small.curvature;
  std::copy_n(thetas, column.thetas.size(), column.thetas.begin());

  // Many rows of a working set have an edge in only some of the networks.
  factors_.resize(size);
  for (int k = 0; k < count_; ++k) {
    ChosenColumns<Real> used = chosen(k);
    used.count = 0;
    const auto factor = static_cast<Real>(-1 / d[k]);
    for (int r = 0; r < size; ++r) {
      padded_rows_[used.count] = column.rows[r];
      factors_[used.count] = factor * thetas[k * stride + r];
      used.count += thetas[k * stride + r] != 0 ? 1 : 0;
    }
    Real* target = targets_.data() + std::size_t{1} * k * length_;
    dense_.combine(used, factors_.data(), length_, target);
    target[j] = column_of(s_, k, j)[j];
  }
  return residual;
}

// Lets in the rows that violate the conditions, and returns the largest such violation. Rows
// without any edge leave at that time.
template <class Real>
double JointSweeps<Real>::revise_rows(int j) {
  Column& column = columns_[j];
  const Real* sizes = sizes_.data();
  const int found =
      kernels_.find_violations(terms_, targets_.data(), column_of(s_, 0, j), square_,
                               pair_weights_.data(), length_, sizes_.data(), listed_.data());
  auto joining = listed_.begin();
  auto member = column.rows.begin();
  Real largest = 0;
  for (int at = 0; at < found; ++at) {
    const int row = listed_[at];
    while (member != column.rows.end() && *member < row) {
      ++member;
    }
    if ((member == column.rows.end() || *member != row) &&
        !std::isinf(problem_.pair_weight(row, j))) {
      *joining++ = row;
      largest = std::max(largest, sizes[row]);
    }
  }
  if (joining == listed_.begin()) {
    return 0;
  }
  if (const auto most = listed_.begin() + std::max(kFewestJoining, column.rows.size());
      joining > most) {
    std::nth_element(listed_.begin(), most, joining,
                     [&](int a, int b) { return std::pair(sizes[a], b) > std::pair(sizes[b], a); });
    joining = most;
  }

  old_rows_.swap(column.rows);
  old_thetas_.swap(column.thetas);
  const std::size_t old_stride = padded<Real>(static_cast<int>(old_rows_.size()));
  column.rows.assign(listed_.begin(), joining);
  for (std::size_t r = 0; r < old_rows_.size(); ++r) {
    bool stays = sizes[old_rows_[r]] > 0;
    for (int k = 0; k < count_ && !stays; ++k) {
      stays = old_thetas_[k * old_stride + r] != 0;
    }
    if (stays) {
      column.rows.push_back(old_rows_[r]);
    }
  }
  std::ranges::sort(column.rows);

  const std::size_t stride = padded<Real>(static_cast<int>(column.rows.size()));
  column.thetas.assign(count_ * stride, 0);
  for (std::size_t r = 0, old = 0; r < column.rows.size(); ++r) {
    while (old < old_rows_.size() && old_rows_[old] < column.rows[r]) {
      ++old;
    }
    for (int k = 0; k < count_ && old < old_rows_.size() && old_rows_[old] == column.rows[r]; ++k) {
      column.thetas[k * stride + r] = old_thetas_[k * old_stride + old];
    }
  }
  return largest;
}

// Returns the largest change, relative to the variable's own variance.
template <class Real>
double JointSweeps<Real>::store_column(int j) {
  double largest = 0;
  for (int k = 0; k < count_; ++k) {
    const double d = diagonals_[j * count_ + k];
    Real* target = targets_.data() + std::size_t{1} * k * length_;
    target[j] = static_cast<Real>((1 + explained_[k] / d) / d);
    Real* column = column_of(w_, k, j);
    const double change = dense_.move_column(target, target, 1, length_, column, nullptr);
    largest = std::max(largest, change / variances_[k]);

    Real* row = column_of(w_, k, 0) + j;
    for (std::size_t i = 0, step = stride_, size = size_; i < size; ++i) {
      row[i * step] = column[i];
    }
  }
  return largest;
}

template <class Real>
double JointSweeps<Real>::visit(int j, double accuracy) {
  prepare_column(j);

  // Gradients are measured against those of the network and variable with the least variance.
  double unit = HUGE_VAL;
  for (int k = 0; k < count_; ++k) {
    unit = std::min(unit, problem_.weights[k] * std::sqrt(variances_[k] * least_variances_[k]));
  }
  accuracy *= unit;
  double left = 0;
  for (int round = 0; round < kMostJointRounds; ++round) {
    const double residual = solve_column(j, accuracy);
    if (std::isnan(residual)) {
      return NAN;
    }
    left = std::max(revise_rows(j), residual > accuracy ? residual : 0);
    if (left < kTolerableViolation * accuracy) {
      break;
    }
  }
  return std::max(left / unit, store_column(j));
}

template <class Real>
double JointSweeps<Real>::sweep(double accuracy, const std::atomic<bool>* stop) {
  terms_.penalty = problem_.penalty;
  for (int k = 0; k < count_; ++k) {
    least_variances_[k] = HUGE_VAL;
    for (int j = 0; j < size_; ++j) {
      least_variances_[k] = std::min(least_variances_[k], penalised_variance(k, j));
    }
  }
  accuracy = std::min(accuracy, kRoughestOverDiagonal / largest_diagonal());
  double largest = 0;
  for (int j = 0; j < size_; ++j) {
    throw_if_stopped(stop);
    const double error = visit(j, accuracy);
    if (!std::isfinite(error)) {
      return NAN;
    }
    largest = std::max(largest, error);
  }
  return largest;
}

template <class Real>
void JointSweeps<Real>::extract(std::vector<SparseSymmetric>& precisions) const {
  precisions.resize(count_);
  for (SparseSymmetric& precision : precisions) {
    precision.size = size_;
    precision.entries.clear();
  }
  std::vector<std::size_t> places(size_);  // of row j in each earlier column, or of the next row
  for (int j = 0; j < size_; ++j) {
    const Column& own = columns_[j];
    for (std::size_t r = 0; r < own.rows.size() && own.rows[r] < j; ++r) {
      const int i = own.rows[r];
      const Column& other = columns_[i];
      std::size_t& place = places[i];
      while (place < other.rows.size() && other.rows[place] < j) {
        ++place;
      }
      for (int k = 0; k < count_ && place < other.rows.size() && other.rows[place] == j; ++k) {
        const double first = other.thetas[k * other.stride() + place];
        const double second = own.thetas[k * own.stride() + r];
        if (first * second > 0) {
          precisions[k].entries.push_back({i, j, (first + second) / 2 * scales_[i] * scales_[j]});
        }
      }
    }
    for (int k = 0; k < count_; ++k) {
      precisions[k].entries.push_back({j, j, diagonals_[j * count_ + k] * scales_[j] * scales_[j]});
    }
  }
}

template <class Real>
double JointSweeps<Real>::largest_diagonal() const {
  double largest = 0;
  for (int j = 0; j < size_; ++j) {
    for (int k = 0; k < count_; ++k) {
      largest = std::max(largest, diagonals_[j * count_ + k] * column_of(s_, k, j)[j]);
    }
  }
  return largest;
}

template <class Real>
void JointSweeps<Real>::transfer(StateStream& stream) {
  stream.bytes(w_.data(), count_ * square_ * sizeof(Real));
  stream.values(diagonals_);
  for (Column& column : columns_) {
    stream.values(column.rows);
    stream.values(column.thetas);
    stream.value(column.curvature);
  }
}

template class JointSweeps<float>;
template class JointSweeps<double>;
template void JointSweeps<float>::start_from(const JointSweeps<double>&);
template void JointSweeps<double>::start_from(const JointSweeps<float>&);

}  // namespace eagl
