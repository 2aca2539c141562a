#include "core/simulation/models.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <stdexcept>

#include "core/linalg/matrix.hpp"
#include "core/linalg/sparse_algebra.hpp"
#include "core/notes/message.hpp"
#include "core/simulation/gaussian.hpp"

namespace eagl {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

// Bytes for each entry of the matrix while its variables are ordered, which takes several copies of
// both triangles. Then the matrix is held twice, and its factor up to three times.
constexpr double kBytesToOrder = 116;
constexpr double kBytesBesideFactor = 28;
constexpr double kBytesInFactor = 36;

// In a random graph with d neighbours for each variable, a share of about (d - 1.5) / (d + k) of
// the variables end up as one dense block of the factor. These k fit the minimum-degree ordering
// for d from 2 to 150. Rotations join variables in cliques, which fill in less than independent
// edges.
constexpr double kDegreeWithoutFill = 1.5;
constexpr double kHalfFillOfEdges = 7;
constexpr double kHalfFillOfRotations = 90;

double number(const Model& model, const std::string& option) {
  return model.options.at(option).front();
}

// For each variable, the first one of its group. Sizes differ by at most one.
std::vector<int> group_starts(const Model& model, const std::string& option, int p) {
  const double groups = number(model, option);
  if (groups > p) {
    refuse_input(option, option, " is ", groups, ", and must be at most p = ", p);
  }
  std::vector<int> starts;
  for (std::int64_t group = 1; std::ssize(starts) < p; ++group) {
    starts.resize(group * p / static_cast<int>(groups), static_cast<int>(starts.size()));
  }
  return starts;
}

// Rows are drawn through a Cholesky factor, which fills in unless the graph is near a tree or a
// band.
void require_small(const Model& model, const std::string& option, int p) {
  if (p > kLargestDense) {
    refuse_input(option, "the model ", model.type, " has at most ", kLargestDense,
                 " variables, since drawing its rows takes a dense matrix; for p = ", p,
                 " use band, blocks, scale-free or hubs");
  }
}

void require_few_entries(const std::string& option, int p, double per_variable) {
  if (p > kLargestDense && per_variable > 100) {
    refuse_input(option, option, " gives a variable ", per_variable,
                 " neighbours, but with p above ", kLargestDense,
                 " a variable may have at most 100");
  }
}

TruthSize random_graph_size(double p, double degree, double half_fill) {
  const double edges = p * degree / 2;
  const double block = p * std::max(0.0, degree - kDegreeWithoutFill) / (degree + half_fill);
  return {.entries = p + edges, .fill = std::min(block * block / 2, p * (p - 1) / 2 - edges)};
}

// A weighted graph, whose edges are in the order of a SparseSymmetric, with |λ_min| + margin on the
// diagonal.
SparseSymmetric with_diagonal(const SparseSymmetric& graph, const Model& model) {
  const double value = std::abs(smallest_eigenvalue(graph)) + number(model, "margin");
  SparseSymmetric matrix{graph.size, {}};
  auto edge = graph.entries.begin();
  for (int column = 0; column < graph.size; ++column) {
    for (; edge != graph.entries.end() && edge->column == column; ++edge) {
      matrix.entries.push_back(*edge);
    }
    matrix.entries.push_back({column, column, value});
  }
  return matrix;
}

TruthSize band_size(const Model& model, int p) {
  const auto values = static_cast<double>(model.options.at("values").size());
  require_few_entries("values", p, 2 * (values - 1));
  const double width = std::min<double>(values, p);
  return {.entries = width * (p - (width - 1) / 2)};
}

SparseSymmetric band(const Model& model, int p, RandomStream& /*stream*/) {
  const std::vector<double>& values = model.options.at("values");
  if (values.front() <= 0) {
    refuse_input("values", "values starts with ", values.front(),
                 ", which is the diagonal and must be positive");
  }
  SparseSymmetric matrix{p, {}};
  for (int column = 0; column < p; ++column) {
    for (int row = std::max<int>(0, column + 1 - std::ssize(values)); row <= column; ++row) {
      matrix.entries.push_back({row, column, values[column - row]});
    }
  }
  return matrix;
}

TruthSize blocks_size(const Model& model, int p) {
  const double width = p / number(model, "blocks");
  require_few_entries("blocks", p, std::ceil(width) - 1);
  return {.entries = p * (width + 1) / 2};
}

SparseSymmetric blocks(const Model& model, int p, RandomStream& /*stream*/) {
  const std::vector<int> starts = group_starts(model, "blocks", p);
  const double decay = number(model, "decay");
  SparseSymmetric matrix{p, {}};
  for (int column = 0; column < p; ++column) {
    for (int row = starts[column]; row <= column; ++row) {
      matrix.entries.push_back({row, column, std::pow(decay, column - row)});
    }
  }
  return matrix;
}

// A ← G'AG, for the rotation G of the plane (i, j).
void rotate(Matrix& a, Index i, Index j, double angle) {
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  const double ii = c * c * a(i, i) + 2 * c * s * a(i, j) + s * s * a(j, j);
  const double jj = s * s * a(i, i) - 2 * c * s * a(i, j) + c * c * a(j, j);
  const double ij = c * s * (a(j, j) - a(i, i)) + (c * c - s * s) * a(i, j);
  for (Index k = 0; k < a.rows(); ++k) {
    const double x = a(k, i);
    const double y = a(k, j);
    a(i, k) = a(k, i) = c * x + s * y;
    a(j, k) = a(k, j) = c * y - s * x;
  }
  a(i, i) = ii;
  a(j, j) = jj;
  a(i, j) = a(j, i) = ij;
}

TruthSize rotations_size(const Model& model, int p) {
  require_small(model, "density", p);
  const double degree = std::max(0.0, number(model, "density") * p - 1);
  TruthSize size = random_graph_size(p, degree, kHalfFillOfRotations);
  size.dense = 1.0 * p * p;
  return size;
}

SparseSymmetric rotations(const Model& model, int p, RandomStream& stream) {
  Matrix matrix = Matrix::Zero(p, p);
  for (int i = 0; i < p; ++i) {
    matrix(i, i) = std::pow(number(model, "rcond"), i / std::max(p - 1.0, 1.0));
  }

  const double wanted = number(model, "density") * p * p;
  for (Index non_zeros = p; non_zeros < wanted;) {
    const Index i = stream.below(p);
    const Index j = (i + 1 + stream.below(p - 1)) % p;
    const auto touched = [&] {
      const Index in_columns =
          (matrix.col(i).array() != 0).count() + (matrix.col(j).array() != 0).count();
      return 2 * in_columns - (matrix(i, j) != 0 ? 2 : 0);
    };
    non_zeros -= touched();
    rotate(matrix, i, j, (2 * stream.uniform() - 1) * std::numbers::pi);
    non_zeros += touched();
  }
  return to_sparse(matrix);
}

TruthSize erdos_renyi_size(const Model& model, int p) {
  require_small(model, "probability", p);
  return random_graph_size(p, number(model, "probability") * (p - 1), kHalfFillOfEdges);
}

SparseSymmetric erdos_renyi(const Model& model, int p, RandomStream& stream) {
  const double probability = number(model, "probability");
  SparseSymmetric graph{p, {}};
  for (int column = 1; column < p; ++column) {
    for (int row = 0; row < column; ++row) {
      if (stream.uniform() < probability) {
        graph.entries.push_back({row, column, 0.4 + 0.4 * stream.uniform()});
      }
    }
  }
  return with_diagonal(graph, model);
}

SparseSymmetric scale_free(const Model& model, int p, RandomStream& stream) {
  // Each node is listed once per edge, so a uniform pick goes by degree. As in R's huge, the first
  // two nodes start as a cycle, whose double edge counts twice.
  std::vector<int> ends = {0, 1};
  SparseSymmetric graph{p, {}};
  for (int node = 1; node < p; ++node) {
    const int parent = node == 1 ? 0 : ends[stream.below(std::ssize(ends))];
    graph.entries.push_back({parent, node, 0.3});
    ends.push_back(parent);
    ends.push_back(node);
  }
  return with_diagonal(graph, model);
}

SparseSymmetric hubs(const Model& model, int p, RandomStream& /*stream*/) {
  const std::vector<int> starts = group_starts(model, "hubs", p);
  SparseSymmetric graph{p, {}};
  for (int node = 0; node < p; ++node) {
    if (starts[node] != node) {
      graph.entries.push_back({starts[node], node, 0.3});
    }
  }
  return with_diagonal(graph, model);
}

template <typename Range>
const auto& find_by_name(const Range& range, std::string_view name, const std::string& complaint) {
  std::string names;
  for (const auto& item : range) {
    if (item.name == name) {
      return item;
    }
    names.append(names.empty() ? "" : ", ").append(item.name);
  }
  throw std::invalid_argument(complaint + " '" + std::string(name) + "'; choose from " + names);
}

void check(const ModelOption& option, const std::vector<double>& values) {
  const std::string name(option.name);
  if (values.empty() || (option.kind != OptionKind::list && values.size() > 1)) {
    refuse_input(name, name + " has " + std::to_string(values.size()) + " values, and needs " +
                           (option.kind == OptionKind::list ? "at least one" : "one"));
  }

  const bool whole = option.kind == OptionKind::integer;
  std::string rule = whole ? "a whole number" : "a finite number";
  if (option.above > -unbounded) {
    rule += " above " + number_text(option.above);
  }
  if (option.at_most < unbounded) {
    rule += " and at most " + number_text(option.at_most);
  }
  const auto bad = std::find_if(values.begin(), values.end(), [&](double value) {
    return !std::isfinite(value) || value <= option.above || value > option.at_most ||
           (whole && value != std::floor(value));
  });
  if (bad != values.end()) {
    refuse_input(name, name + " is " + number_text(*bad) + ", and must be " + rule);
  }
}

const ModelType& type_of(const Model& model) {
  return find_by_name(model_types(), model.type, "there is no model type");
}

}  // namespace

std::span<const ModelType> model_types() {
  using enum OptionKind;
  const auto margin = [](double value) {
    return ModelOption{"margin", number, {value}, 0, unbounded};
  };
  static const std::vector<ModelType> types = {
      {"band",
       "the diagonal and the bands beside it hold `values`",
       {{"values", list, {1, 0.45}, -unbounded, unbounded}},
       band,
       band_size},
      {"blocks",
       "equal blocks with entries decay^|i-j|",
       {{"blocks", integer, {4}, 0, unbounded}, {"decay", number, {0.6}, -1, 0.999}},
       blocks,
       blocks_size},
      {"rotations",
       "random rotations of a diagonal matrix, as Matlab's sprandsym",
       {{"density", number, {0.5}, 0, 1}, {"rcond", number, {0.001}, 1e-12, 0.999}},
       rotations,
       rotations_size,
       true},
      {"erdos-renyi",
       "independent edges with weights uniform on [0.4, 0.8]",
       {{"probability", number, {0.05}, 0, 1}, margin(0.05)},
       erdos_renyi,
       erdos_renyi_size,
       true},
      {"scale-free",
       "a tree grown by preferential attachment",
       {margin(0.2)},
       scale_free,
       nullptr,
       true},
      {"hubs",
       "equal groups, each joined to its first variable",
       {{"hubs", integer, {10}, 0, unbounded}, margin(0.2)},
       hubs},
  };
  return types;
}

Model with_defaults(const Model& model) {
  const ModelType& type = type_of(model);
  for (const auto& [name, values] : model.options) {
    check(find_by_name(type.options, name, "a " + model.type + " model has no option"), values);
  }

  Model complete = model;
  for (const ModelOption& option : type.options) {
    complete.options.emplace(option.name, option.default_value);
  }
  return complete;
}

// A list of entries that grows holds up to two copies of itself.
double TruthSize::bytes() const {
  return std::max({sizeof(double) * dense + 2 * sizeof(Entry) * entries, kBytesToOrder * entries,
                   kBytesBesideFactor * entries + kBytesInFactor * (entries + fill)});
}

TruthSize truth_size(const Model& model, int p) {
  if (p < 1) {
    throw std::invalid_argument("p is " + std::to_string(p) + ", and must be at least 1");
  }
  const Model complete = with_defaults(model);
  const auto size = type_of(model).size;
  return size != nullptr ? size(complete, p) : TruthSize{.entries = 2.0 * p};
}

SparseSymmetric true_precision(const Model& model, int p, RandomStream stream) {
  truth_size(model, p);  // for its checks
  SparseSymmetric matrix = type_of(model).generate(with_defaults(model), p, stream);

  const std::vector<double> scales = diagonal(matrix);
  for (auto& [row, column, value] : matrix.entries) {
    value = row == column ? 1 : value / std::sqrt(scales[row]) / std::sqrt(scales[column]);
  }
  std::erase_if(matrix.entries, [](const Entry& entry) { return entry.value == 0; });

  try {
    const Gaussian factorised(matrix);
  } catch (const std::invalid_argument&) {
    refuse_input(
        type_of(model).options.front().name,
        "the " + model.type + " matrix is not positive definite at p = " + std::to_string(p) +
            ": with unit diagonal, its smallest eigenvalue is " +
            std::to_string(smallest_eigenvalue(matrix)) + "; make the other entries smaller");
  }
  return matrix;
}

}  // namespace eagl
