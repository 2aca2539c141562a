#pragma once

#include <map>
#include <span>
#include <string>

#include "core/options/options.hpp"

namespace eagl::jobs {

using Definitions = std::map<std::string, std::string>;

// Adds "method.NAME.OPTION" for all that decides this method's results, its selection included.
void define_method(Definitions& definitions, const std::string& name, const Method& method,
                   const SelectionOptions& selection);

// Adds each option that this kind of study takes and that can change a result.
void define_data_options(Definitions& definitions, const DataOptions& options,
                         std::string_view kind);

// The definition of every option at its default, for methods of these names.
Definitions default_definitions(std::span<const std::string> methods);

// Names a sequence of values by its hash. All NaNs are one value, and so are 0 and -0.
std::string hash_of(std::span<const double> values);
std::string hash_of(std::span<const std::string> values);

}  // namespace eagl::jobs
