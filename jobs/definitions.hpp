#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>

#include "core/selection/estimate.hpp"

namespace eagl::jobs {

using Definitions = std::map<std::string, std::string>;

// Throws std::invalid_argument that suggests the nearest type.
const MethodType& method_type(std::string_view type);

// `option` is a field of Method.
bool takes_option(std::string_view type, std::string_view option);

// Throws std::invalid_argument, naming the types that do take it, unless `type` takes `option`.
// `spelling` is how the user wrote the option, such as "--alpha".
void require_option(std::string_view type, std::string_view option, std::string_view spelling);

// Adds "method.NAME.OPTION" for all that decides this method's results, its selection included.
void define_method(Definitions& definitions, const std::string& name, const Method& method,
                   const SelectionOptions& selection, int folds);

// Names a sequence of values by its hash. All NaNs are one value, and so are 0 and -0.
std::string hash_of(std::span<const double> values);
std::string hash_of(std::span<const std::string> values);

std::string_view to_string(Scale scale);

// Both throw std::invalid_argument that suggests the nearest name.
Scale scale_named(std::string_view name);
Selector selector_named(std::string_view name);  // cv, bic or ebic

}  // namespace eagl::jobs
