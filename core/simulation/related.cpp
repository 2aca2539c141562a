#include "core/simulation/related.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/linalg/dense.hpp"
#include "core/linalg/sparse_algebra.hpp"
#include "core/notes/message.hpp"

namespace eagl {
namespace {

// A network may have this share of the first one's least eigenvalue.
constexpr double kLeastEigenvalueShare = 0.5;

SparseSymmetric with_edges(int size, std::vector<Entry> edges) {
  std::ranges::copy(sparse_identity(size).entries, std::back_inserter(edges));
  std::ranges::sort(edges, {}, column_then_row);
  return {size, std::move(edges)};
}

// As many edges move as there are empty pairs for.
std::vector<Entry> moved_edges(std::vector<Entry> edges, int size, double share,
                               RandomStream& stream) {
  std::set<std::pair<int, int>> taken;
  for (const Entry& edge : edges) {
    taken.emplace(edge.row, edge.column);
  }
  const std::int64_t count = std::ssize(edges);
  const std::int64_t moving =
      std::min<std::int64_t>(std::llround(share * static_cast<double>(count)),
                             std::int64_t{size} * (size - 1) / 2 - count);
  const std::vector<int> order = stream.permutation(static_cast<int>(count));
  for (std::int64_t k = 0; k < moving;) {
    const auto i = static_cast<int>(stream.below(size));
    const auto j = static_cast<int>(stream.below(size));
    if (i < j && taken.emplace(i, j).second) {
      edges[order[k]].row = i;
      edges[order[k++]].column = j;
    }
  }
  return edges;
}

}  // namespace

std::vector<SparseSymmetric> related_networks(const SparseSymmetric& first, int count,
                                              double differing, RandomStream stream) {
  std::vector<Entry> edges = partial_correlations(first);
  std::ranges::for_each(edges, [](Entry& edge) { edge.value = -edge.value; });
  std::vector<SparseSymmetric> networks = {with_edges(first.size, edges)};
  const double allowed = kLeastEigenvalueShare * smallest_eigenvalue(networks.front());
  double least = allowed;
  while (std::ssize(networks) < count) {
    networks.push_back(with_edges(first.size, moved_edges(edges, first.size, differing, stream)));
    least = std::min(least, smallest_eigenvalue(networks.back()));
  }

  const double factor = (1 - allowed) / (1 - least);
  const std::vector<double> diagonals = diagonal(first);
  for (SparseSymmetric& network : networks) {
    for (auto& [row, column, value] : network.entries) {
      value = row == column ? diagonals[row]
                            : factor * value * std::sqrt(diagonals[row] * diagonals[column]);
    }
  }
  return networks;
}

// The stationary covariance is Σ_k B^k Ω⁻¹ B^k', and squaring B doubles the terms that are summed.
Autoregression::Autoregression(const SparseSymmetric& precision, const LagRecipe& recipe,
                               RandomStream stream) {
  constexpr int kMostDoublings = 14;
  constexpr double kNegligiblePower = 1e-9;
  const int p = precision.size;
  Matrix power = Matrix::Zero(p, p);
  for (int to = 0; to < p; ++to) {
    for (int from = 0; from < p; ++from) {
      const double chance = stream.uniform() * (p - 1);
      const double effect = stream.uniform() < 0.5 ? -recipe.strength : recipe.strength;
      power(to, from) = from == to ? recipe.self : chance < recipe.edges ? effect : 0;
      if (power(to, from) != 0) {
        effects_.push_back({from, to, power(to, from)});
      }
    }
  }

  Eigensystem system = eigensystem(to_dense(precision));
  system.values = system.values.cwiseInverse();
  Matrix covariance;
  cross_product(positive_root(system), 1, covariance);
  for (int k = 0; !(power.cwiseAbs().maxCoeff() < kNegligiblePower); ++k) {
    if (k == kMostDoublings || !power.allFinite()) {
      refuse_input("lagged_strength",
                   "these lagged effects make the series grow without bound; lower ",
                   Mention{"lagged_strength"}, ", ", Mention{"lagged_edges"}, " or ",
                   Mention{"lagged_self"});
    }
    covariance += product(product(power, covariance), power.transpose());
    power = product(power, power);
  }
  root_ = positive_root(eigensystem(covariance));
  for (int j = 0; j < p; ++j) {
    deviations_.push_back(std::sqrt(covariance(j, j)));
  }
}

void Autoregression::run(Matrix& rows, Index length, RandomStream stream) const {
  Vector noise(root_.rows());
  for (Index row = 0; row < rows.rows(); ++row) {
    if (row % length == 0) {
      stream.fill_normal({noise.data(), static_cast<std::size_t>(noise.size())});
      rows.row(row) = noise.transpose().lazyProduct(root_);
      continue;
    }
    for (const auto& [from, to, effect] : effects_) {
      rows(row, to) += effect * rows(row - 1, from);
    }
  }
}

}  // namespace eagl
