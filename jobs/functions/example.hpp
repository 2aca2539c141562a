#pragma once

#include <string>
#include <string_view>

#include "jobs/functions/outline.hpp"

// What `eagl init --from python` and `--from r` write.
namespace eagl::jobs {

std::string_view example_functions(Language language);

// A study of those functions, which are in the file of this name beside it.
std::string example_study(Language language, const std::string& file);

}  // namespace eagl::jobs
