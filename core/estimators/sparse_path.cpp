// Methods that are one solve of the general problem at each γ.
#include <cmath>

#include "core/estimators/warm_solver.hpp"

namespace eagl {
namespace {

class SparsePath : public Path {
 public:
  SparsePath(const Method& method, FoldMoments& moments) : solver_(method, moments) {}

  PointFit advance(double gamma) override {
    const Terms terms = solver_.set_problem(gamma);
    solver_.solve();

    PointFit fit = solver_.describe(solver_.solution());
    fit.trace *= terms.multiplier;
    fit.log_det += solver_.problem().size * std::log(terms.multiplier);
    if (solver_.moments().needs_estimate()) {
      precision_ = solver_.solution().precision;
      apply_multiplier(terms, solver_.target(), precision_);
    }
    return fit;
  }

  const SparseSymmetric& precision() const override { return precision_; }
  void transfer(StateStream& stream) override { solver_.transfer(stream); }

 private:
  WarmSolver solver_;
  SparseSymmetric precision_;
};

}  // namespace

std::unique_ptr<Path> make_sparse_path(const Method& method, PathData& data) {
  return std::make_unique<SparsePath>(method, data.only());
}

}  // namespace eagl
