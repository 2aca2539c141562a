#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/results/lineups.hpp"

// What varies in a study, and its lineups arranged along some of that.
namespace eagl::analysis {

struct Quantity {
  enum class Of { model, selector, n, p, model_option, method_option };

  std::string name;  // as --rows and --axis take it
  Of of = Of::model;
  std::string option;
};

// A model's or a method's name without those of the quantities that are options of its kind.
std::string without_options(const std::string& name, const std::vector<Quantity>& quantities,
                            Quantity::Of of);

// model, selector, n, p, and each option that a model or a method sweeps. An option whose name is
// taken is called model.NAME or method.NAME.
std::vector<Quantity> quantities_of(const Results& results);

// Throws std::invalid_argument, naming `flag`, for a name that is unknown or repeated.
std::vector<Quantity> quantities_named(const Results& results,
                                       const std::vector<std::string>& names, const char* flag);

// Those of n, p and the options that take several values in these lineups.
std::vector<Quantity> swept_in(const Results& results, const std::vector<Lineup>& lineups);

// What tells these lineups' settings apart: the model, and n and p if they vary.
std::vector<Quantity> setting_quantities(const Results& results,
                                         const std::vector<Lineup>& lineups);

// For an axis: γ and α by their letters.
std::string symbol_of(const Quantity& quantity);

// The methods of one lineup at one value of each quantity. A method that does not sweep an option
// stands at all of its values.
struct Slice {
  std::vector<std::string> values;  // by quantity; empty for an option that nothing here sweeps
  const Lineup* whole = nullptr;
  Lineup lineup;
  std::vector<std::string> methods;  // of the lineup's series, without the quantities' options
};

// Slices that differ only in the quantities, in order of those. What they have in common is set.
struct SliceGroup {
  std::optional<std::string> model;
  std::optional<std::string> selector;
  std::optional<std::int64_t> n;
  std::optional<std::int64_t> p;
  std::vector<Slice> slices;
};

// The slices point into `lineups`.
std::vector<SliceGroup> group_slices(const std::vector<Lineup>& lineups,
                                     const std::vector<Quantity>& quantities);

}  // namespace eagl::analysis
