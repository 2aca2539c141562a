#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace eagl {

// How γ is chosen. `fixed` belongs to a method with a given γ, and `none` to one without any.
enum class Selector { cv, bic, ebic, fixed, none };

std::string_view to_string(Selector selector);

// An estimator and its options. docs/methods.md has the objectives.
struct Method {
  std::string type = "eagl";
  double alpha = 0.5;           // share of the first term of a two-term penalty, in (0, 1]
  bool auto_alpha = false;      // cross-validation chooses α
  std::optional<double> gamma;  // fit at this γ and select nothing
  std::vector<double> grid;     // select among these γ; empty lays out a geometric grid
  bool penalize_diagonal = true;
  bool sparsify = true;            // threshold a ridge estimate by local FDR
  std::vector<double> target;      // diagonal of T, or one value for all; empty is p / tr S
  std::optional<double> a;         // concavity; 3.7 for SCAD and 3 for MCP when unset
  std::string initial = "glasso";  // where reweighting starts: "glasso" or "identity"
  int steps = 0;                   // reweighting steps; 0 goes on to a stationary point
  double power = 0.5;              // the adaptive lasso's weights are |ω|^-power
  double tol = 1e-4;               // bound on the KKT certificate

  // Symmetric p × p multipliers of the ℓ₁ penalty: 0 leaves an edge free and ∞ forbids it.
  // The diagonal is not read.
  std::shared_ptr<const std::vector<double>> weights;
};

struct MethodType {
  std::string_view name;
  std::string_view summary;
  // The fields of Method that it reads. "auto_alpha" means that α may be "auto".
  std::vector<std::string_view> options;
};

std::span<const MethodType> method_types();

// Throws std::invalid_argument, naming the option, its value and the rule.
void validate(const Method& method, std::int64_t p);

// Methods with equal keys share their solves.
std::string path_key(const Method& method);

// `requested`, or just `fixed` or `none` for a method that selects nothing.
std::vector<Selector> selectors_of(const Method& method, std::span<const Selector> requested);

bool needs_folds(const Method& method, std::span<const Selector> requested);

}  // namespace eagl
