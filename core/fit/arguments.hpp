#pragma once

// The options of one fit, as the user gave them. Bad ones throw InvalidInput.

#include <string>
#include <string_view>
#include <vector>

#include "core/options/options.hpp"
#include "eagl/fit.hpp"

namespace eagl {

// What a fit does when nothing is said. A covariance matrix has no rows to cross-validate on.
FitOptions default_options(bool covariance);

// Sets any of fit_options() by its name. `method` must come before the method's own options.
void set_option(FitOptions& options, std::string_view name, const FieldValue& value);

// Fills in what follows from the options that were set.
void settle_options(FitOptions& options);

// Checks what the options mean together, before any data are read.
void validate(const FitOptions& options, bool covariance);

// Refuses an option among the `given` names that would do nothing in this fit.
void refuse_unused(const FitOptions& options, const std::vector<std::string>& given);

// All of the above, for the arguments of a public function.
FitOptions options_of(const Arguments& arguments, bool covariance);

}  // namespace eagl
