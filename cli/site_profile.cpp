#include "cli/site_profile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <functional>
#include <map>
#include <sstream>

#include "core/notes/suggestion.hpp"
#include "jobs/study/document.hpp"

namespace eagl::cli {
namespace {

using jobs::Value;

constexpr std::uintmax_t kLargestProfile = 1 << 20;

const Value& typed(const Value& value, Value::Type type, const char* rule) {
  if (value.type != type) {
    throw std::invalid_argument(fmt::format("{}: {} is {}, but must be {}", value.origin, value.key,
                                            jobs::to_toml(value), rule));
  }
  return value;
}

// A number of minutes or megabytes need not be quoted.
std::string text(const Value& value) {
  return value.type == Value::Type::integer
             ? std::to_string(value.integer)
             : typed(value, Value::Type::text, "text in quotes").text;
}

// A path starts at the profile's folder, and a bare name is looked for in PATH.
std::string program(const Value& value, const std::filesystem::path& profile) {
  const std::string name = text(value);
  return name.find('/') == std::string::npos ? name : (profile.parent_path() / name).string();
}

std::int64_t whole(const Value& value) {
  return typed(value, Value::Type::integer, "a whole number").integer;
}

std::vector<std::string> texts(const Value& value) {
  std::vector<std::string> items;
  for (Value item : typed(value, Value::Type::list, R"(a list, such as ["a", "b"])").items) {
    item.key = "an item of " + value.key;
    items.push_back(text(item));
  }
  return items;
}

Value read_document(const std::string& file) {
  std::error_code error;
  std::ifstream stream;
  if (std::filesystem::file_size(file, error) <= kLargestProfile) {
    stream.open(file);
  }
  if (!stream.is_open()) {
    throw std::invalid_argument(
        fmt::format("cannot read the profile {}: {}", file,
                    error ? error.message() : "it cannot be opened, or is larger than 1 MB"));
  }
  std::ostringstream content;
  content << stream.rdbuf();
  return jobs::parse_document(content.str(), file, "");
}

}  // namespace

slurm::Site read_site_profile(const std::string& file) {
  slurm::Site site;
  const std::map<std::string, std::function<void(const Value&)>> keys = {
      {"partition", [&](const Value& value) { site.partition = text(value); }},
      {"account", [&](const Value& value) { site.account = text(value); }},
      {"time", [&](const Value& value) { site.time = text(value); }},
      {"memory", [&](const Value& value) { site.memory = text(value); }},
      {"nodes", [&](const Value& value) { site.nodes = whole(value); }},
      {"ntasks", [&](const Value& value) { site.ntasks = whole(value); }},
      {"cpus_per_task", [&](const Value& value) { site.cpus_per_task = whole(value); }},
      {"modules", [&](const Value& value) { site.modules = texts(value); }},
      {"launcher", [&](const Value& value) { site.launcher = text(value); }},
      {"directives", [&](const Value& value) { site.directives = texts(value); }},
      {"python", [&](const Value& value) { site.python = program(value, file); }},
      {"rscript", [&](const Value& value) { site.rscript = program(value, file); }},
      {"requeues", [&](const Value& value) { site.requeues = whole(value); }}};

  const Value document = read_document(file);
  for (const Value& value : document.items) {
    if (!keys.contains(value.key)) {
      std::vector<std::string> names;
      std::ranges::transform(keys, std::back_inserter(names), [](auto& key) { return key.first; });
      throw std::invalid_argument(value.origin + ": " + unknown_name("key", value.key, names));
    }
    keys.at(value.key)(value);
  }
  return site;
}

}  // namespace eagl::cli
