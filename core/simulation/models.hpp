#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/linalg/sparse_symmetric.hpp"
#include "core/sample/random.hpp"

namespace eagl {

// A recipe for a true precision matrix. A single number is a list of one.
struct Model {
  std::string type;
  std::map<std::string, std::vector<double>, std::less<>> options;  // unset ones take their default
};

enum class OptionKind { integer, number, list };

struct ModelOption {
  std::string_view name;
  OptionKind kind = OptionKind::number;
  std::vector<double> default_value;
  double above = 0;    // each value must be greater than this,
  double at_most = 0;  // and no greater than this
};

struct ModelType {
  std::string_view name;
  std::string_view summary;
  std::vector<ModelOption> options;
  SparseSymmetric (*generate)(const Model& complete, int p, RandomStream& stream) = nullptr;
};

// band (the paper's models 1 and 2), blocks (3), rotations (4), erdos-renyi (5), scale-free (6) and
// hubs (7).
std::span<const ModelType> model_types();

// The model with every option set. Throws std::invalid_argument for an unknown type or option, and
// InvalidInput for a value out of range.
Model with_defaults(const Model& model);

// The true matrix, with unit diagonal. Throws std::invalid_argument as with_defaults() does, and if
// the options do not suit p or give a matrix that is not positive definite.
SparseSymmetric true_precision(const Model& model, int p, RandomStream stream);

}  // namespace eagl
