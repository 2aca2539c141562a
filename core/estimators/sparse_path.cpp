// Methods that are one solve of the general problem at each γ.
#include <cmath>

#include "core/estimators/chain.hpp"

namespace eagl {
namespace {

class SparsePath : public Path {
 public:
  SparsePath(const Method& method, FoldMoments& moments) : chain_(method, moments) {}

  Fit advance(double gamma) override {
    const Terms terms = chain_.pose(gamma);
    chain_.solve();

    Fit fit = chain_.describe(chain_.solution());
    fit.trace *= terms.multiplier;
    fit.log_det += chain_.problem().size * std::log(terms.multiplier);
    if (chain_.moments().whole()) {
      precision_ = chain_.solution().precision;
      apply_multiplier(terms, chain_.target(), precision_);
    }
    return fit;
  }

  const SparseSymmetric& precision() const override { return precision_; }

 private:
  Chain chain_;
  SparseSymmetric precision_;
};

}  // namespace

std::unique_ptr<Path> make_sparse_path(const Method& method, FoldMoments& moments) {
  return std::make_unique<SparsePath>(method, moments);
}

}  // namespace eagl
