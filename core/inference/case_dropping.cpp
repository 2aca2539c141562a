#include "core/inference/case_dropping.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/linalg/matrix.hpp"

namespace eagl {
namespace {

// Both are NaN if either side does not vary.
double node_correlation(const std::vector<double>& a, const std::vector<double>& b) {
  const auto centred = [](const std::vector<double>& values) -> Vector {
    const Eigen::ArrayXd shifted =
        Vector::Map(values.data(), std::ssize(values)).array() - values[0];
    return shifted - shifted.mean();
  };
  const Vector x = centred(a);
  const Vector y = centred(b);
  return x.dot(y) / x.norm() / y.norm();
}

double edge_correlation(int size, std::span<const Entry> a, std::span<const Entry> b) {
  const double pairs = 0.5 * size * (size - 1.0);
  const auto covariance = [&](std::span<const Entry> x, std::span<const Entry> y) {
    double products = 0;
    double x_sum = 0;
    double y_sum = 0;
    auto other = y.begin();
    for (const Entry& edge : x) {
      other = std::find_if(other, y.end(), [&](const Entry& one) {
        return column_then_row(one) >= column_then_row(edge);
      });
      products += other != y.end() && column_then_row(*other) == column_then_row(edge)
                      ? edge.value * other->value
                      : 0;
      x_sum += edge.value;
    }
    for (const Entry& edge : y) {
      y_sum += edge.value;
    }
    return products - x_sum * y_sum / pairs;
  };
  return covariance(a, b) / std::sqrt(covariance(a, a) * covariance(b, b));
}

}  // namespace

CaseDropping::CaseDropping(int size, std::vector<Entry> edges)
    : size_(size), edges_(std::move(edges)), nodes_(centralities(size, edges_)) {}

void CaseDropping::add(int level, std::span<const Entry> edges, const Centralities& nodes) {
  const auto keep = [&](std::size_t statistic, double correlation) {
    correlations_[statistic][level].push_back(std::isfinite(correlation) ? correlation : 0);
  };
  keep(0, edge_correlation(size_, edges_, edges));
  for (std::size_t k = 0; k < kNodeStatistics.size(); ++k) {
    const auto values = kNodeStatistics[k].values;
    keep(k + 1, node_correlation(nodes_.*values, nodes.*values));
  }
}

std::vector<Stability> CaseDropping::coefficients() const {
  std::vector<Stability> found = {
      {"edge", std::isfinite(edge_correlation(size_, edges_, edges_)) ? 0 : NAN}};
  for (const auto& [name, values] : kNodeStatistics) {
    found.push_back({std::string(name),
                     std::isfinite(node_correlation(nodes_.*values, nodes_.*values)) ? 0 : NAN});
  }

  for (std::size_t statistic = 0; statistic < found.size(); ++statistic) {
    for (int level = 0; level < kDropLevels; ++level) {
      const std::vector<double>& all = correlations(statistic, level);
      if (20 * std::ranges::count_if(all, [](double r) { return r > 0.7; }) >
          19 * std::ssize(all)) {
        found[statistic].cs = dropped_share(level);
      }
    }
  }
  return found;
}

}  // namespace eagl
