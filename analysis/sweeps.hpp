#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/blocks.hpp"

// What varies in a study, and its blocks arranged along some of that.
namespace eagl::analysis {

struct Quantity {
  enum class Of { model, selector, n, p, model_option, method_option };

  std::string name;  // as --rows and --axis take it
  Of of = Of::model;
  std::string option;
};

// model, selector, n, p, and each option that a model or a method sweeps. An option whose name is
// taken is called model.NAME or method.NAME.
std::vector<Quantity> quantities_of(const Results& results);

// Throws std::invalid_argument, naming `flag`, for a name that is unknown or repeated.
std::vector<Quantity> quantities_named(const Results& results,
                                       const std::vector<std::string>& names, const char* flag);

// Those of n, p and the options that take several values in these blocks.
std::vector<Quantity> swept_in(const Results& results, const std::vector<Block>& blocks);

// What tells these blocks' settings apart: the model, and n and p if they vary.
std::vector<Quantity> setting_quantities(const Results& results, const std::vector<Block>& blocks);

// For an axis: γ and α by their letters.
std::string symbol_of(const Quantity& quantity);

// The methods of one block at one value of each quantity. A method that does not sweep an option
// stands at all of its values.
struct Slice {
  std::vector<std::string> values;  // by quantity; empty for an option that nothing here sweeps
  const Block* whole = nullptr;
  Block block;
  std::vector<std::string> methods;  // of the block's series, without the quantities' options
};

// Slices that differ only in the quantities, in order of those. What they have in common is set.
struct SliceGroup {
  std::optional<std::string> model;
  std::optional<std::string> selector;
  std::optional<std::int64_t> n;
  std::optional<std::int64_t> p;
  std::vector<Slice> slices;
};

// The slices point into `blocks`.
std::vector<SliceGroup> group_slices(const std::vector<Block>& blocks,
                                     const std::vector<Quantity>& quantities);

}  // namespace eagl::analysis
