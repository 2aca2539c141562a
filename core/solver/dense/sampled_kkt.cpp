#include "core/solver/dense/sampled_kkt.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <array>

#include "core/linalg/parallel.hpp"

namespace eagl {

double sampled_kkt(const DenseComponent<float>& component, std::span<const Entry> entries) {
  constexpr int kParts = 4;
  constexpr int kColumnsInPart = 8;
  using Columns = Eigen::Matrix<double, Eigen::Dynamic, kColumnsInPart, Eigen::RowMajor>;
  const int size = component.size;
  const auto column = [&](int j) {
    return Eigen::VectorXf::Map(component.w + j * component.stride, size);
  };

  std::array<float, kParts> largest{};
  for_each_index(kParts, true, [&](int part) {
    const auto sampled = [&](int c) {
      return (c * kParts + part) * size / (kParts * kColumnsInPart);
    };

    // Θ is in the problem's units, and W in the component's.
    Eigen::VectorXd scales(size);
    for (int i = 0; i < size; ++i) {
      scales[i] = component.columns[i].scale;
    }
    Columns w(size, kColumnsInPart);
    for (int c = 0; c < kColumnsInPart; ++c) {
      w.col(c) = column(sampled(c)).cast<double>().cwiseProduct(scales);
    }
    Columns product = Columns::Zero(size, kColumnsInPart);
    for (const auto& [i, j, value] : entries) {
      product.row(i) += value * w.row(j);
      product.row(j) += (i != j ? value : 0) * w.row(i);
    }

    for (int c = 0; c < kColumnsInPart; ++c) {
      const int j = sampled(c);
      const Eigen::VectorXf residual =
          (product.col(c).cwiseProduct(scales) - Eigen::VectorXd::Unit(size, j)).cast<float>();
      const WorkingSet<float>& set = component.columns[j].set;
      largest[part] = std::max(largest[part], std::abs(column(j).dot(residual)));
      for (const int i : std::span(set.rows(), set.size())) {
        largest[part] = std::max(largest[part], std::abs(column(i).dot(residual)));
      }
    }
  });
  return *std::ranges::max_element(largest);
}

}  // namespace eagl
