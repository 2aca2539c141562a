#include "jobs/study/source.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <map>
#include <stdexcept>

#include "core/notes/suggestion.hpp"
#include "jobs/study/limits.hpp"

namespace eagl::jobs {

const std::map<std::string_view, std::string_view>& embedded_files();

namespace {

constexpr std::string_view kTemplate = "template.toml";

std::string read_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    throw std::invalid_argument(fmt::format("cannot read {}: {}", path, std::strerror(errno)));
  }
  std::string text(kMostStudyBytes + 1, '\0');
  file.read(text.data(), std::ssize(text));
  if (file.gcount() > kMostStudyBytes) {
    throw std::invalid_argument(
        fmt::format("{} is larger than {} bytes, the limit for a study file; for a table of data, "
                    "use `eagl fit`",
                    path, kMostStudyBytes));
  }
  text.resize(file.gcount());
  return text;
}

// The first '=' outside brackets, since a method may be named eagl[alpha=0.3].
std::size_t find_equals(std::string_view assignment) {
  int depth = 0;
  for (std::size_t i = 0; i < assignment.size(); ++i) {
    depth += static_cast<int>(assignment[i] == '[') - static_cast<int>(assignment[i] == ']');
    if (assignment[i] == '=' && depth <= 0) {
      return i;
    }
  }
  return std::string_view::npos;
}

std::string trimmed(const std::string& text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first == std::string::npos ? ""
                                    : text.substr(first, text.find_last_not_of(' ') - first + 1);
}

Value& named_table(Value& document, const std::string& group, const std::string& name,
                   const std::string& origin) {
  std::vector<std::string> names;
  if (Value* tables = document.find(group)) {
    for (Value& table : tables->items) {
      const Value* label = nullptr;
      for (const char* key : {"name", "function", "type"}) {
        label = label != nullptr ? label : table.find(key);
      }
      if (label == nullptr) {
        continue;
      }
      names.push_back(label->type == Value::Type::text ? label->text : to_toml(*label));
      if (names.back() == name || '"' + names.back() + '"' == name) {
        return table;
      }
    }
  }
  throw std::invalid_argument(fmt::format("{}: {}", origin, unknown_name(group, name, names)));
}

// Sets a key of the table `inner`, which is added if it is missing.
void set_within(Value& table, const std::string& inner, const std::string& key, Value value) {
  if (table.find(inner) == nullptr) {
    table.set(inner, {.origin = value.origin});
  }
  table.find(inner)->set(key, std::move(value));
}

}  // namespace

std::optional<std::string_view> bundled_file(const std::string& name) {
  const auto found = embedded_files().find(name);
  if (found == embedded_files().end() || name == kTemplate) {
    return std::nullopt;
  }
  return found->second;
}

std::vector<std::string> bundled_names(std::string_view extension) {
  std::vector<std::string> names;
  for (const auto& [name, content] : embedded_files()) {
    if (name.ends_with(extension) && name != kTemplate) {
      names.emplace_back(name.substr(0, name.size() - extension.size()));
    }
  }
  return names;
}

std::string_view study_template() {
  return embedded_files().at(kTemplate);
}

Value read_document(const std::string& study) {
  std::error_code error;
  const auto status = std::filesystem::status(study, error);
  if (exists(status) && !is_directory(status)) {
    return parse_document(read_file(study), study, std::filesystem::path(study).parent_path());
  }
  if (const auto text = bundled_file(study + ".toml")) {
    return parse_document(*text, study + ".toml", "");
  }
  throw std::invalid_argument(
      fmt::format("cannot read {}: {}; {}", study, error ? error.message() : "it is a directory",
                  unknown_name("bundled study", study, bundled_names(".toml"))));
}

void apply_override(Value& document, const std::string& assignment) {
  const std::size_t equals = find_equals(assignment);
  const std::string key = trimmed(assignment.substr(0, equals));
  if (equals == std::string::npos || key.empty()) {
    throw std::invalid_argument(fmt::format(
        "--set {:.200}: expected KEY=VALUE, such as n=50 or method.eagl.alpha=0.3", assignment));
  }
  const std::string origin = fmt::format("--set {:.200}", key);
  Value value = parse_value(trimmed(assignment.substr(equals + 1)), origin);

  const std::size_t first_dot = key.find('.');
  if (first_dot == std::string::npos) {
    document.set(key, std::move(value));
    return;
  }

  const std::string group = key.substr(0, first_dot);
  if (group == "target_mcse") {
    set_within(document, group, key.substr(first_dot + 1), std::move(value));
    return;
  }
  if (group != "model" && group != "method") {
    throw std::invalid_argument(
        fmt::format("{}: {}", origin, unknown_name("table", group, {"model", "method"})));
  }
  constexpr std::string_view kTune = ".tune.";
  if (const std::size_t at = key.find(kTune, first_dot + 1); at != std::string::npos) {
    set_within(named_table(document, group, key.substr(first_dot + 1, at - first_dot - 1), origin),
               "tune", key.substr(at + kTune.size()), std::move(value));
    return;
  }
  constexpr std::string_view kOptions = ".options.";
  if (const std::size_t at = key.find(kOptions, first_dot + 1); at != std::string::npos) {
    constexpr std::string_view kSample = ".sample";
    const std::string owner = key.substr(first_dot + 1, at - first_dot - 1);
    const bool of_sampler = group == "model" && owner.ends_with(kSample);
    Value& named = named_table(
        document, group, owner.substr(0, owner.size() - (of_sampler ? kSample.size() : 0)), origin);
    Value* sampler = of_sampler ? named.find("sample") : nullptr;
    if (of_sampler && (sampler == nullptr || sampler->type != Value::Type::table)) {
      throw std::invalid_argument(origin + ": that model has no table `sample`");
    }
    set_within(of_sampler ? *sampler : named, "options", key.substr(at + kOptions.size()),
               std::move(value));
    return;
  }
  const std::size_t last_dot = key.rfind('.');
  if (last_dot == first_dot) {
    throw std::invalid_argument(
        fmt::format("{0}: name the {1} and its key, as in {1}.NAME.KEY=VALUE", origin, group));
  }
  const std::string name = key.substr(first_dot + 1, last_dot - first_dot - 1);
  named_table(document, group, name, origin).set(key.substr(last_dot + 1), std::move(value));
}

}  // namespace eagl::jobs
