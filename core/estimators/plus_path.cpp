// EAGL-plus: GLasso with an unpenalised diagonal, and then one more solve at the same λ.
#include <array>
#include <cmath>
#include <limits>

#include "core/estimators/chain.hpp"

namespace eagl {
namespace {

struct Variant {
  // An edge with partial correlation r has its weight divided by 1 + |r| / delta.
  double delta;
};

constexpr double kNever = std::numeric_limits<double>::infinity();
constexpr std::array<Variant, 4> kVariants = {{{kNever}, {0.5}, {0.15}, {0.05}}};

Method without_diagonal_penalty(Method method) {
  method.penalize_diagonal = false;
  return method;
}

class PlusPath : public Path {
 public:
  PlusPath(const Method& method, FoldMoments& moments)
      : chain_(without_diagonal_penalty(method), moments) {}

  Fit advance(double gamma) override {
    level_ = gamma;
    chain_.pose(gamma);
    chain_.solve();
    latest_ = &chain_.solution();
    return chain_.describe(*latest_);
  }

  int variants() const override { return kVariants.size(); }

  Fit vary(int index) override {
    const Variant& variant = kVariants[index];
    const Solution& first = chain_.solution();
    std::vector<Entry> weights = partial_correlations(first.precision);
    for (Entry& entry : weights) {
      entry.value = level_ / (1 + std::abs(entry.value) / variant.delta);
    }

    chain_.pose(level_);
    Problem& problem = chain_.problem();
    problem.lasso.set_exceptions(problem.size, weights);
    chain_.branch(first, chain_.options(), solution_);
    latest_ = &solution_;
    return chain_.describe(solution_);
  }

  const SparseSymmetric& precision() const override { return latest_->precision; }

 private:
  Chain chain_;
  double level_ = 0;
  Solution solution_;
  const Solution* latest_ = &solution_;
};

}  // namespace

std::unique_ptr<Path> make_plus_path(const Method& method, FoldMoments& moments) {
  return std::make_unique<PlusPath>(method, moments);
}

}  // namespace eagl
