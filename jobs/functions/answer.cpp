#include "jobs/functions/answer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

namespace eagl::jobs {
namespace {

// Relative to the diagonal. An iterative solver leaves this much: R's glasso up to 3e-4.
constexpr double kMostAsymmetry = 1e-3;

std::string in_field(const std::string& field) {
  return field.empty() ? "" : fmt::format(" in \"{}\"", field);
}

}  // namespace

Answer::Answer(const Function& function, Occasion occasion, Request call,
               std::vector<AnswerItem> items)
    : function_(function),
      occasion_(std::move(occasion)),
      call_(std::move(call)),
      items_(std::move(items)) {}

void Answer::reject(const std::string& complaint) const {
  function_.fail(complaint, occasion_, call_);
}

bool Answer::has(const std::string& field) const {
  return std::ranges::any_of(
      items_, [&](const AnswerItem& item) { return item.kind == "result" && item.name == field; });
}

const Matrix& Answer::numbers_of(const std::string& field) const {
  for (const AnswerItem& item : items_) {
    if (item.kind == "result" && item.name == field) {
      return item.numbers;
    }
  }
  reject("returned no matrix" + in_field(field));
}

const Matrix& Answer::matrix(const std::string& field, bool gaps) const {
  const Matrix& result = numbers_of(field);
  const std::span values(result.data(), result.size());
  const auto bad = std::ranges::find_if(
      values, [&](double x) { return gaps ? std::isinf(x) : !std::isfinite(x); });
  if (const Index place = bad - values.begin(); place < result.size()) {
    reject(fmt::format("returned {} in row {}, column {}{}", std::isnan(*bad) ? "NaN" : "infinity",
                       place % result.rows() + 1, place / result.rows() + 1, in_field(field)));
  }
  return result;
}

double Answer::mirrored_mean(const std::string& field, const Matrix& matrix, Index row,
                             Index column, double scale) const {
  const double above = matrix(row, column);
  const double below = matrix(column, row);
  if (above == below) {
    return above;
  }
  if (std::isnan(above) && std::isnan(below)) {
    return std::nan("");  // R's NA is one of many NaNs
  }
  if (!(std::abs(above - below) <= kMostAsymmetry * scale)) {
    reject(fmt::format(
        "returned an asymmetric matrix{4}: entry ({0}, {1}) is {2:.6g}, but ({1}, {0}) is {3:.6g}. "
        "{5}",
        row + 1, column + 1, above, below, in_field(field),
        field.empty() || field == "precision" ? "Return its average with its transpose"
                                              : "Give each pair the same value in both triangles"));
  }
  return above + (below - above) / 2;
}

// A zero on the diagonal, as partial correlations have, gives no scale.
SparseSymmetric Answer::symmetric(const std::string& field) const {
  const Matrix& dense = matrix(field);
  SparseSymmetric sparse{.size = static_cast<int>(dense.rows())};
  std::vector<double> scales;
  for (int column = 0; column < sparse.size; ++column) {
    const double diagonal = dense(column, column);
    scales.push_back(diagonal == 0 ? 1 : std::sqrt(std::abs(diagonal)));
    for (int row = 0; row < column; ++row) {
      if (const double mean =
              mirrored_mean(field, dense, row, column, scales[row] * scales[column]);
          mean != 0) {
        sparse.entries.push_back({row, column, mean});
      }
    }
    sparse.entries.push_back({column, column, diagonal});
  }
  return sparse;
}

std::vector<double> Answer::pair_values(const std::string& field) const {
  const Matrix& dense = numbers_of(field);
  std::vector<double> values;
  for (Index column = 0; column < dense.cols(); ++column) {
    for (Index row = 0; row < column; ++row) {
      values.push_back(mirrored_mean(field, dense, row, column, 1));
    }
  }
  return values;
}

NamedValues Answer::values() const {
  NamedValues values;
  for (const AnswerItem& item : items_) {
    if (item.kind == "value" && item.numbers.size() == 1) {
      const double value = item.numbers(0, 0);
      values.emplace_back(item.name, std::isnan(value) ? std::nan("") : value);
    }
  }
  return values;
}

}  // namespace eagl::jobs
