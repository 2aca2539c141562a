#include "jobs/study/models.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/notes/suggestion.hpp"
#include "io/reader.hpp"
#include "jobs/study/limits.hpp"
#include "jobs/study/study.hpp"

namespace eagl::jobs {
namespace {

constexpr std::string_view kFile = "file";

const ModelType& model_type(const Value& type) {
  std::vector<std::string> names;
  for (const ModelType& known : model_types()) {
    if (known.name == as_text(type)) {
      return known;
    }
    names.emplace_back(known.name);
  }
  names.emplace_back(kFile);
  throw std::invalid_argument(
      fmt::format("{}: {}", type.origin, unknown_name("model type", as_text(type), names)));
}

Value default_of(const ModelOption& option) {
  if (option.kind == OptionKind::integer) {
    return integer_value(static_cast<std::int64_t>(option.default_value.front()));
  }
  std::vector<Value> items;
  std::ranges::transform(option.default_value, std::back_inserter(items), number_value);
  return option.kind == OptionKind::list ? list_value(items) : items.front();
}

void read_recipe(StudyModel& model, const ModelType& type) {
  std::vector<std::string> keys = {"name", "type"};
  for (const ModelOption& option : type.options) {
    keys.emplace_back(option.name);
  }
  model.section.allow(keys);

  for (const ModelOption& option : type.options) {
    const Value value = model.section.get(option.name, default_of(option));
    model.recipe.options[std::string(option.name)] = option.kind == OptionKind::list
                                                         ? as_numbers(value, kMostVariables)
                                                         : std::vector{as_number(value)};
  }
  model.recipe =
      model.section.blame_for([&] { return with_defaults(model.recipe); }, "model " + model.name);
}

// Returns the hash of the matrix.
std::string read_matrix(StudyModel& model) {
  const Value file = model.section.require_path(kFile, "\"omega.csv\"");
  const std::string path = as_path(file);
  const io::Data data = checked_at(file, [&] { return io::read_symmetric(path); });
  if (data.rows < 2 || data.rows > kMostVariables) {
    reject(file, fmt::format("has {} variables; a model has 2 to {}", data.rows, kMostVariables));
  }

  SparseSymmetric matrix{.size = static_cast<int>(data.rows)};
  for (int column = 0; column < matrix.size; ++column) {
    for (int row = 0; row <= column; ++row) {
      if (data.at(row, column) != 0) {
        matrix.entries.push_back({row, column, data.at(row, column)});
      }
    }
  }
  model.matrix = std::move(matrix);
  if (data.named) {
    model.variables = data.names;
  }
  return hash_of(data.values);
}

StudyModel read_model(const Section& section) {
  StudyModel model{.section = section};
  const Value type = model.section.require("type", "\"band\"");
  model.recipe.type = as_text(type);
  model.name = as_name(model.section.get("name", type));
  if (model.recipe.type == kFile) {
    model.section.allow({"name", "type", "file"});
  } else {
    read_recipe(model, model_type(type));
  }
  return model;
}

}  // namespace

std::vector<StudyModel> read_models(Section& study, const std::vector<std::string>& filter,
                                    Definitions& definitions, std::vector<std::string>& names) {
  std::vector<StudyModel> all;
  for (const Section& section : sections_of(study, "model", kMostSettings)) {
    StudyModel& model = all.emplace_back(read_model(section));
    if (std::ranges::find(names, model.name) != names.end()) {
      reject(*model.section.resolved().find("name"),
             "two models have this name; give each its own name");
    }
    names.push_back(model.name);
  }

  const std::vector<bool> wanted = selected(names, filter, "model");
  std::vector<StudyModel> models;
  std::vector<Value> tables;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (!wanted[i]) {
      continue;
    }
    StudyModel& model = models.emplace_back(std::move(all[i]));
    const std::string prefix = "model." + model.name + ".";
    definitions[prefix + "type"] = model.recipe.type;
    for (const auto& [option, values] : model.recipe.options) {
      definitions[prefix + option] = fmt::format("{}", fmt::join(values, ", "));
    }
    if (model.recipe.type == kFile) {
      definitions[prefix + "file"] = read_matrix(model);
    }
    tables.push_back(model.section.resolved());
  }
  study.resolved().set("model", list_value(std::move(tables)));
  return models;
}

}  // namespace eagl::jobs
