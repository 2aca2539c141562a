#pragma once

// Declared options as the keys of a study.

#include <span>
#include <string>
#include <vector>

#include "core/options/options.hpp"
#include "jobs/study/section.hpp"

namespace eagl::jobs {

enum class Input { data, covariance };

#define EAGL_OPTION EAGL_OPTION_FIELD
struct ReadingOptions {
#include "jobs/study/reading.def"
};
#undef EAGL_OPTION

std::span<const BoundOption<ReadingOptions>> reading_options();

// selection_options(), with the selectors that only a simulation offers.
std::span<const BoundOption<SelectionOptions>> simulation_selection_options();

// fit_options(), and then the options of reading.
std::vector<const Option*> all_options();

// The value of the section's key, in the form that an option checks.
FieldValue field_value(const Option& option, const Value& value);

// Puts the value that an option has in the resolved study, if it has one and the section does not.
void resolve_default(Section& section, const Option& option, const FieldValue& value);

// Sets each option that the section has, and that this kind of study takes.
template <class Owner>
void read_options(Section& section, std::span<const BoundOption<Owner>> options,
                  std::string_view kind, Owner& owner) {
  for (const BoundOption<Owner>& option : options) {
    if (!taken_in(option, kind)) {
      continue;
    }
    if (const std::optional<Value> value = section.get(option.name)) {
      section.blame_for([&] { option.set(owner, field_value(option, *value)); });
    }
    resolve_default(section, option, option.get(owner));
  }
}

// Such as `ignore = ["a", "b"]`.
std::string spell_as_key(const Mention& mention);

}  // namespace eagl::jobs
