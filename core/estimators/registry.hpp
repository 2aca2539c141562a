#pragma once

#include <memory>

#include "core/estimators/method.hpp"
#include "core/estimators/path.hpp"

namespace eagl {

// A method at one γ, in the terms of the solver's problem. The estimate is `multiplier` times the
// solution, whose target is T / multiplier.
struct Terms {
  double lasso = 0;
  double ridge = 0;
  bool targeted = false;
  double multiplier = 1;
};

struct Estimator {
  std::string_view name;

  // Which options it takes. "penalised": its γ can be given. "certified": it is solved to a
  // tolerance. "sparse": it has an ℓ₁ term. "ridge": it has none. "two-term": it has an α.
  // "auto-alpha": cross-validation can choose that. "targeted": it has a T.
  Words traits;

  std::unique_ptr<Path> (*make_path)(const Method& method, FoldMoments& moments) = nullptr;

  // Null for a method without a γ.
  Terms (*terms)(const Method& method, double gamma) = nullptr;

  // For a reweighted method, the ℓ₁ weight of an entry whose last estimate had this magnitude.
  double (*weight)(const Method& method, double gamma, double magnitude) = nullptr;

  // The estimate is c = 1 + (1 - α) γ times the solution of `rescales` at γ' = αγ.
  std::string_view rescales;

  // α is always chosen by cross-validation.
  bool tunes_alpha = false;

  // The estimate is not scaled back to the units of the data.
  bool unitless = false;
};

std::span<const Estimator> estimators();

// Throws InvalidInput for an unknown type.
const Estimator& estimator_of(const Method& method);

// `fold` is the number of the fold, or minus that of the subsample.
std::unique_ptr<Path> start_path(const Method& method, FoldMoments& moments, int fold);

bool has_trait(const Estimator& estimator, std::string_view trait);

// Whether cross-validation chooses α.
bool has_auto_alpha(const Method& method);

// The method whose path this one follows: GLasso for EAGL, and otherwise itself.
Method solved_as(const Method& method);

// The values of γ that the user gave, from the largest down. Empty for the automatic grid.
std::vector<double> given_gammas(const Method& method);

// The same values as a γ of solved_as(method).
std::vector<double> given_lambdas(const Method& method);

}  // namespace eagl
