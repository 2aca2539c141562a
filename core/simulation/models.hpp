#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/linalg/random.hpp"
#include "core/linalg/sparse_symmetric.hpp"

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

// What building a true matrix and drawing rows from it must hold, in numbers of entries.
struct TruthSize {
  double entries = 0;  // on and above the diagonal
  double fill = 0;     // that its Cholesky factor has beyond those
  double dense = 0;    // of the dense matrices that it is built from

  // The most that is held at one time.
  double bytes() const;
};

struct ModelType {
  std::string_view name;
  std::string_view summary;
  std::vector<ModelOption> options;
  SparseSymmetric (*generate)(const Model& complete, int p, RandomStream& stream) = nullptr;

  // Throws InvalidInput if the options do not suit p. Null for a graph that is a tree or a forest.
  TruthSize (*size)(const Model& complete, int p) = nullptr;

  bool random = false;  // its matrix depends on the stream
};

// band (the paper's models 1 and 2), blocks (3), rotations (4), erdos-renyi (5), scale-free (6) and
// hubs (7).
std::span<const ModelType> model_types();

// The model with every option set. Throws std::invalid_argument for an unknown type or option, and
// InvalidInput for a value out of range.
Model with_defaults(const Model& model);

// An estimate, which builds nothing. Throws as true_precision() does if the options do not suit p.
TruthSize truth_size(const Model& model, int p);

// The true matrix, with unit diagonal. Throws std::invalid_argument as with_defaults() does, and if
// the options do not suit p or give a matrix that is not positive definite.
SparseSymmetric true_precision(const Model& model, int p, RandomStream stream);

}  // namespace eagl
