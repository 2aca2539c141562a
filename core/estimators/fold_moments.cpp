#include "core/estimators/fold_moments.hpp"

#include <cmath>
#include <utility>

#include "core/linalg/dense.hpp"
#include "core/linalg/sparse_algebra.hpp"
#include "core/notes/message.hpp"
#include "core/sample/lags.hpp"
#include "core/solver/log_ratio_level.hpp"
#include "core/solver/memory.hpp"
#include "core/solver/solver.hpp"

namespace eagl {

Workspace::Workspace() : solver(std::make_unique<Solver>()) {}

Workspace::~Workspace() = default;

bool reads_rows(std::int64_t n, std::int64_t p) {
  return p > kLargestKept && 4 * n < p;
}

Fold FoldMoments::take_turn(const Sample& sample, int fold, Workspace& workspace) {
  if (FoldMoments* holder = std::exchange(workspace.rows_holder, nullptr)) {
    holder->fold_.training = Matrix();
  }
  // Rows of log-ratios are completed by their level, which stand-ins cannot be.
  return make_fold(sample, fold, workspace.stop,
                   reads_rows(sample.n(), sample.p()) && !sample.log_ratios);
}

FoldMoments::FoldMoments(const Sample& sample, int fold, Workspace& workspace)
    : sample_(sample),
      fold_(take_turn(sample, fold, workspace)),
      workspace_(workspace),
      size_(static_cast<int>(sample.p())),
      reads_rows_(fold_.given.size() == 0 && reads_rows(sample.n(), size_)),
      variances_(fold_.given.size() > 0 ? Vector(fold_.given.diagonal())
                                        : Vector(fold_.training.colwise().squaredNorm() /
                                                 static_cast<double>(fold_.training.rows()))) {
  if (fold_.stand_ins.size() > 0) {
    variances_ += fold_.stand_ins;
  }
}

FoldMoments::~FoldMoments() {
  if (workspace_.rows_holder == this) {
    workspace_.rows_holder = nullptr;
  }
}

CovarianceView FoldMoments::from_rows() {
  if (fold_.training.size() == 0) {
    fold_.training = take_turn(sample_, fold_.number, workspace_).training;
  }
  return CovarianceView::of_rows(fold_.training.data(), static_cast<int>(fold_.training.rows()),
                                 size_,
                                 fold_.stand_ins.size() > 0 ? fold_.stand_ins.data() : nullptr);
}

void FoldMoments::lend_rows(Problem& problem) {
  problem.covariance = from_rows();
  if (reads_rows_) {
    workspace_.rows_holder = this;
  }
}

void FoldMoments::lend_covariance(bool sparse, Problem& problem) {
  problem.size = size_;
  problem.pairs = &pairs_;
  if (sparse && reads_rows_) {
    lend_rows(problem);
  } else {
    problem.covariance = CovarianceView::of_matrix(covariance().data(), size_);
  }
}

const Matrix& FoldMoments::own_covariance() {
  if (fold_.given.size() > 0) {
    return fold_.given;
  }
  if (covariance_.size() == 0) {
    from_rows();
    compute_covariance(fold_, covariance_);
  }
  return covariance_;
}

const Matrix& FoldMoments::covariance() {
  if (fold_.given.size() > 0 || covariance_.size() > 0 || size_ <= kLargestKept) {
    return own_covariance();
  }
  if (workspace_.holder != this) {
    from_rows();
    require_free_memory(8.0 * size_ * size_,
                        8.0 * static_cast<double>(workspace_.covariance.size()));
    compute_covariance(fold_, workspace_.covariance);
    workspace_.holder = this;
  }
  return workspace_.covariance;
}

double FoldMoments::trace(const SparseSymmetric& precision) {
  const auto sum = [&](const auto& covariance_at) {
    constexpr std::size_t kAhead = 32;
    const std::vector<Entry>& entries = precision.entries;
    double total = 0;
    for (std::size_t at = 0; at < entries.size(); ++at) {
      if constexpr (requires { covariance_at.data(); }) {
        const Entry& later = entries[std::min(at + kAhead, entries.size() - 1)];
        __builtin_prefetch(&covariance_at(later.row, later.column));
      }
      const auto& [row, column, value] = entries[at];
      total += (row == column ? 1 : 2) * value * covariance_at(row, column);
    }
    return total;
  };

  if (whole()) {
    const bool few = std::ssize(precision.entries) < std::int64_t{size_} * size_ / 16;
    return reads_rows_ && few ? sum(from_rows()) : sum(covariance());
  }

  if (fold_.test.size() > 0) {
    return sum(fold_.test);
  }

  // With few rows held out, a dense S_test costs more than the entries that are ever read.
  const Matrix& rows = fold_.held_out;
  if (size_ > 16 * rows.rows() || reads_rows_) {
    return sum([&](int i, int j) { return rows.col(i).dot(rows.col(j)); });
  }
  if (test_covariance_.size() == 0) {
    cross_product(rows, 1, test_covariance_);
  }
  return sum(test_covariance_);
}

void FoldMoments::assume_independent_parts() {
  Matrix completed = covariance();
  complete_as_independent(completed, level_direction());
  variances_ = completed.diagonal();
  fold_.given = std::move(completed);
  fold_.training = covariance_ = Matrix();
  reads_rows_ = false;
}

void FoldMoments::leave_out_level(const SparseSymmetric& precision, double& trace,
                                  double& log_det) {
  if (!sample_.log_ratios || precision.entries.empty() || std::isnan(log_det)) {
    return;
  }
  const Vector direction = level_direction();
  const Vector image = product(precision, direction);
  const double along = direction.dot(image);
  const bool by_rows = whole() && reads_rows_;
  const double n = by_rows ? from_rows().rows() : 0;
  const double spread = by_rows                 ? (fold_.training * image).squaredNorm() / n
                        : whole()               ? image.dot(covariance() * image)
                        : fold_.test.size() > 0 ? image.dot(fold_.test * image)
                                                : (fold_.held_out * image).squaredNorm();
  trace -= spread / along;
  log_det -= std::log(along);
}

PathData::PathData(Strata all, int number, Workspace& workspace)
    : fold(number), stream(all.front().seed, "", {number}, "path") {
  for (const Sample& sample : all) {
    strata.emplace_back(
        fold < 0 ? derived.emplace_back(subsample(sample, sample.subsamples[-fold - 1]))
        : sample.lagged.size() > 0 ? derived.emplace_back(with_lags_as_variables(sample))
                                   : sample,
        std::max(fold, 0), workspace);
  }
}

FoldMoments& PathData::only() {
  if (strata.size() > 1) {
    refuse_input("method", "this method fits a single network, but the data have ", strata.size(),
                 " groups");
  }
  return strata.front();
}

Method PathData::without_unknown_pairs(Method method) const {
  for (const FoldMoments& moments : strata) {
    if (moments.fold().unknown.empty()) {
      continue;
    }
    const std::size_t p = moments.size();
    auto weights = std::make_shared<PairWeights>();
    weights->matrix = (method.weights ? *method.weights : PairWeights()).as_matrix(moments.size());
    for (const auto& [i, j] : moments.fold().unknown) {
      weights->matrix[i * p + j] = weights->matrix[j * p + i] = HUGE_VAL;
    }
    method.weights = std::move(weights);
  }
  return method;
}

}  // namespace eagl
