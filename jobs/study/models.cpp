#include "jobs/study/models.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "core/notes/suggestion.hpp"
#include "io/reader.hpp"
#include "jobs/study/limits.hpp"
#include "jobs/study/study.hpp"
#include "jobs/study/sweep.hpp"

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
  names.insert(names.end(), {std::string(kFile), "python", "r"});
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

// What a type of model takes beside `name` and `type`, as sweep_table() tells them apart.
struct ModelKeys {
  std::vector<std::string> fixed;
  std::vector<std::string> single;
  std::vector<std::string> lists;
};

ModelKeys keys_of_model(const Value& type) {
  ModelKeys keys;
  if (as_text(type) == kFile) {
    keys.fixed.emplace_back(kFile);
  } else if (language_of(type)) {
    keys = {.fixed = {"file", "function", "timeout"}, .single = {"options"}};
  } else {
    for (const ModelOption& option : model_type(type).options) {
      (option.kind == OptionKind::list ? keys.lists : keys.single).emplace_back(option.name);
    }
  }
  std::ranges::copy(sampling_keys(), std::back_inserter(keys.single));
  keys.single.emplace_back("sample");
  return keys;
}

void read_recipe(StudyModel& model, const ModelType& type) {
  for (const ModelOption& option : type.options) {
    const Value value = model.section.get(option.name, default_of(option));
    model.recipe.options[std::string(option.name)] = option.kind == OptionKind::list
                                                         ? as_numbers(value, kLargestDense)
                                                         : std::vector{as_number(value)};
  }
  model.recipe =
      model.section.blame_for([&] { return with_defaults(model.recipe); }, "model " + model.name);
}

// Returns the hash of the matrix, and its size.
std::pair<std::string, std::int64_t> read_matrix(StudyModel& model, const Value& file) {
  const std::string path = as_path(file);
  const io::Data data = checked_at(file, [&] { return io::read_symmetric(path); });
  if (data.rows < 2 || data.rows > kLargestDense) {
    reject(file, fmt::format("has {} variables, but a model must have 2 to {}", data.rows,
                             kLargestDense));
  }

  const auto [place, added] = model.files.try_emplace(data.rows, MatrixFile{.path = file});
  if (!added) {
    reject(file, fmt::format("has {} variables, the same as {}. A list of files may have only one "
                             "for each p; give this file a [[model]] of its own",
                             data.rows, place->second.path.text));
  }
  SparseSymmetric& matrix = place->second.precision;
  matrix.size = static_cast<int>(data.rows);
  for (int column = 0; column < matrix.size; ++column) {
    for (int row = 0; row <= column; ++row) {
      if (data.at(row, column) != 0) {
        matrix.entries.push_back({row, column, data.at(row, column)});
      }
    }
  }
  if (data.named) {
    place->second.variables = data.names;
  }
  return {hash_of(data.values), data.rows};
}

// Each file after the first is defined apart from the model, so that a study may gain one.
void read_matrices(StudyModel& model, const std::string& prefix, Definitions& definitions) {
  const Value files = model.section.require(kFile, "\"omega.csv\"");
  std::vector<Value> paths;
  for (const Value& file : as_list(files, kMostSweepValues)) {
    const auto [hash, p] = read_matrix(model, file);
    definitions[paths.empty() ? prefix + "file" : fmt::format("{}p={}.file", prefix, p)] = hash;
    paths.push_back(text_value(as_path(file)));
  }
  model.section.resolved().set(kFile, paths.size() > 1 ? list_value(paths) : paths.front());
}

StudyModel read_model(const SweepPoint& point, const Spelling& spelling,
                      const std::shared_ptr<Interpreters>& interpreters) {
  StudyModel model{.section = Section(point.table, "[[model]]", spelling)};
  const Value type = model.section.require("type", "\"band\"");
  model.recipe.type = as_text(type);
  if (language_of(type)) {
    model.function.emplace(model.section, "function", read_function_options(model.section),
                           interpreters);
  }
  model.sampler = read_sampler(model.section, interpreters);
  model.stream_name =
      as_name(model.section.get("name", model.section.get("function").value_or(type)));
  model.name = model.stream_name + point.suffix;
  if (model.recipe.type != kFile && !model.function) {
    read_recipe(model, model_type(type));
  }
  model.sampling = read_sampling(model.section);
  point.pin(model.section.resolved());
  return model;
}

std::vector<SweepPoint> points_of_model(Section& section) {
  const ModelKeys keys = keys_of_model(section.require("type", "\"band\""));
  std::vector<std::string> allowed = {"name", "type"};
  for (const auto* some : {&keys.fixed, &keys.lists, &keys.single}) {
    allowed.insert(allowed.end(), some->begin(), some->end());
  }
  section.allow(allowed);
  return sweep_table(section.table(), keys.single, keys.lists);
}

void define_model(StudyModel& model, Definitions& definitions) {
  const std::string prefix = "model." + model.name + ".";
  definitions[prefix + "type"] = model.recipe.type;
  for (const auto& [option, values] : model.recipe.options) {
    definitions[prefix + option] = fmt::format("{}", fmt::join(values, ", "));
  }
  if (model.stream_name != model.name) {
    definitions[prefix + "name"] = model.stream_name;
  }
  define_sampling(definitions, prefix, model.sampling);
  if (model.recipe.type == kFile) {
    read_matrices(model, prefix, definitions);
  } else if (model.function) {
    check_truth_function(*model.function);
    definitions[prefix + "function"] = model.function->definition(Extent::reached);
  }
  if (model.sampler) {
    check_sampler(*model.sampler);
    definitions[prefix + "sample"] = model.sampler->definition(Extent::reached);
  }
  if (model.new_each_time) {
    definitions[prefix + "truth"] = "each";
  }
}

// A model that is not random keeps its one matrix.
void read_truth_key(const Section& study, std::vector<StudyModel>& models) {
  const Value* truth = study.table().find("truth");
  if (truth == nullptr || as_text(*truth) == "fixed") {
    return;
  }
  if (truth->text != "each") {
    reject(*truth, R"(must be "fixed" or "each")");
  }
  for (StudyModel& model : models) {
    model.new_each_time =
        model.function || model.sampling.networks > 1 || model.sampling.lags.edges > 0 ||
        (model.recipe.type != kFile && model_type(text_value(model.recipe.type)).random);
  }
  if (std::ranges::none_of(models, &StudyModel::new_each_time)) {
    reject(*truth, fmt::format("model {} has only one matrix, and no model here is random; leave "
                               "this out, or use a type such as erdos-renyi, or a function",
                               models.front().name));
  }
}

}  // namespace

std::vector<StudyModel> read_models(Section& study, const std::vector<std::string>& filter,
                                    Definitions& definitions, std::vector<std::string>& names,
                                    const std::shared_ptr<Interpreters>& interpreters) {
  std::vector<StudyModel> all;
  std::set<std::string> taken;
  for (Section& section : sections_of(study, "model", kMostSettings)) {
    for (const SweepPoint& point : points_of_model(section)) {
      StudyModel& model = all.emplace_back(read_model(point, study.spelling(), interpreters));
      const Value& name = *model.section.resolved().find("name");
      if (!taken.insert(model.name).second) {
        reject(name, "two models have this name; give each its own name");
      }
      if (std::ssize(all) > kMostSettings) {
        reject(name, fmt::format("a study has at most {} models; split it", kMostSettings));
      }
      names.push_back(model.name);
    }
  }

  read_truth_key(study, all);

  const std::vector<bool> wanted = selected(names, filter, "model");
  std::vector<StudyModel> models;
  std::vector<Value> tables;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (wanted[i]) {
      StudyModel& model = models.emplace_back(std::move(all[i]));
      define_model(model, definitions);
      tables.push_back(model.section.resolved());
    }
  }
  if (std::ranges::any_of(models, &StudyModel::new_each_time)) {
    study.get("truth");
  }
  study.resolved().set("model", list_value(std::move(tables)));
  return models;
}

}  // namespace eagl::jobs
