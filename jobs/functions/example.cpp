#include "jobs/functions/example.hpp"

#include <map>

#include "jobs/study/document.hpp"

namespace eagl::jobs {

const std::map<std::string_view, std::string_view>& embedded_files();

std::string_view example_functions(Language language) {
  return embedded_files().at(language == Language::r ? "example.R" : "example.py");
}

std::string example_study(Language language, const std::string& file) {
  std::string study(embedded_files().at("example.toml.in"));
  const auto fill = [&](std::string_view marker, std::string_view text) {
    const std::string value = to_toml(text_value(text));
    for (std::size_t at = 0; (at = study.find(marker, at)) != std::string::npos;
         at += value.size()) {
      study.replace(at, marker.size(), value);
    }
  };
  fill("@TYPE@", language == Language::r ? "r" : "python");
  fill("@FILE@", file);
  return study;
}

}  // namespace eagl::jobs
