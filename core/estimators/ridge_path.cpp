// The ridge methods. Folds score the dense estimate; the whole sample's is then sparsified.
#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "core/estimators/local_fdr.hpp"
#include "core/estimators/ridge_spectrum.hpp"
#include "core/estimators/warm_solver.hpp"
#include "core/solver/inverse_trace.hpp"

namespace eagl {
namespace {

class RidgePath : public Path {
 public:
  RidgePath(const Method& method, PathData& data)
      : method_(method), data_(data), moments_(data.only()), target_(target_of(method, moments_)) {}

  PointFit advance(double gamma) override {
    throw_if_stopped(moments_.workspace().stop);
    std::optional<PointFit> fit;
    if (!warm_starts() && gamma > 0) {
      fit = closed_form(gamma);
    }

    // The solver works in each variable's own units, where one decomposition of S cannot.
    if (!fit || fit->status != Status::converged) {
      if (!iterative_ || !warm_starts()) {
        iterative_ = make_sparse_path(method_, data_);
      }
      fit = iterative_->advance(gamma);
      precision_ = iterative_->precision();
    }

    if (moments_.whole() && method_.sparsify && !precision_.entries.empty()) {
      precision_ = sparsify_by_local_fdr(to_dense(precision_));
      fit->trace = moments_.trace(precision_);
      fit->log_det = log_det(precision_).value_or(std::numeric_limits<double>::quiet_NaN());
      fit->edges = edge_count(precision_);
    }
    return *fit;
  }

  const SparseSymmetric& precision() const override { return precision_; }

  // A free diagonal, or a pair that can have no edge, leaves no closed form.
  bool warm_starts() const override { return !method_.penalize_diagonal || method_.weights; }

  void transfer(StateStream& stream) override {
    if (warm_starts()) {
      iterative_ = iterative_ ? std::move(iterative_) : make_sparse_path(method_, data_);
      iterative_->transfer(stream);
    }
  }

 private:
  // With T = νI the eigenvectors are those of S, whatever γ.
  void decompose(const Terms& terms) {
    const double pull = terms.targeted ? terms.ridge / terms.multiplier : 0;
    if (std::adjacent_find(target_.begin(), target_.end(), std::not_equal_to()) != target_.end()) {
      Matrix shifted = moments_.covariance();
      shifted.diagonal() -= pull * Vector::Map(target_.data(), moments_.size());
      spectrum_ = RidgeSpectrum::of_matrix(shifted);
      spectrum_->solve(terms.ridge, 0);
      return;
    }

    if (!spectrum_) {
      const Matrix& rows = moments_.fold().training;
      spectrum_ = moments_.has_plain_rows() && rows.rows() < rows.cols()
                      ? RidgeSpectrum::of_rows(rows)
                      : RidgeSpectrum::of_matrix(moments_.covariance());
    }
    spectrum_->solve(terms.ridge, pull * target_[0]);
  }

  PointFit closed_form(double gamma) {
    const Terms terms = estimator_of(method_).terms(method_, gamma);
    decompose(terms);

    const std::int64_t p = moments_.size();
    PointFit fit;
    if (moments_.needs_estimate() || moments_.fold().test.size() > 0) {
      spectrum_->form(dense_);
      precision_ = to_sparse(dense_);
      set_problem(method_, terms, target_, moments_, problem_);
      fit = describe(precision_, certify(problem_, precision_, moments_.workspace().stop),
                     method_.tol, moments_);
      apply_multiplier(terms, target_, precision_);
    } else {
      const double kkt = spectrum_->kkt_bound();
      fit = {.status = kkt <= method_.tol ? Status::converged : Status::not_converged,
             .kkt = kkt,
             .trace = spectrum_->trace(moments_.fold().held_out),
             .log_det = spectrum_->log_det(),
             .edges = p * (p - 1) / 2};
    }

    fit.trace *= terms.multiplier;
    fit.log_det += static_cast<double>(p) * std::log(terms.multiplier);
    return fit;
  }

  Method method_;
  PathData& data_;
  FoldMoments& moments_;
  std::vector<double> target_;
  std::optional<RidgeSpectrum> spectrum_;
  std::unique_ptr<Path> iterative_;
  Problem problem_;
  Matrix dense_;
  SparseSymmetric precision_;
};

}  // namespace

std::unique_ptr<Path> make_ridge_path(const Method& method, PathData& data) {
  if (FoldMoments& moments = data.only(); moments.sample().log_ratios) {
    moments.assume_independent_parts();
  }
  return std::make_unique<RidgePath>(method, data);
}

}  // namespace eagl
