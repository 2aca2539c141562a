#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "jobs/study/document.hpp"

namespace eagl::jobs {

// A file of jobs/studies, which the program carries inside it.
std::optional<std::string_view> bundled_file(const std::string& name);

// The bundled files with this extension, such as ".toml", without it.
std::vector<std::string> bundled_names(std::string_view extension);

// The commented study that `eagl init` writes.
std::string_view study_template();

// The file of that name or, if there is none, the bundled study.
Value read_document(const std::string& study);

// Applies KEY=VALUE, where KEY is NAME, model.MODEL.NAME or method.METHOD.NAME. For a user's
// function, that NAME may be options.OPTION.
void apply_override(Value& document, const std::string& assignment);

}  // namespace eagl::jobs
