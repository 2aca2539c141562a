#include "jobs/study/study.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/fit/arguments.hpp"
#include "core/notes/suggestion.hpp"
#include "jobs/kinds/kinds.hpp"
#include "jobs/study/limits.hpp"
#include "jobs/study/reference.hpp"
#include "jobs/study/source.hpp"

namespace eagl::jobs {
namespace {

std::vector<std::string> keys_of(const Kind& kind) {
  std::vector<std::string> keys = {"kind", "method"};
  keys.insert(keys.end(), kind.keys.begin(), kind.keys.end());
  const auto add = [&](const auto& options) {
    for (const Option& option : options) {
      if (taken_in(option, kind.name)) {
        keys.emplace_back(option.name);
      }
    }
  };
  if (kind.name == "simulation") {
    std::ranges::copy(inherited_keys(), std::back_inserter(keys));
  }
  add(selection_options());
  add(data_options());
  add(reading_options());
  return keys;
}

void read_study_options(Study& study, const Kind& kind) {
  Section& section = study.section;
  for (const Value& item : section.table().items) {
    const Option* option = find_option(item.key);
    if (kind.name == "simulation" && item.type == Value::Type::list && option != nullptr &&
        item.key != "select" && (item.key == "scale" || option->use != Use::always)) {
      reject(item, "takes one value here; to compare several values, move it into a [[method]]");
    }
  }
  read_options(section, reading_options(), kind.name, study.reading);
  study.options = default_options(study.reading.input == Input::covariance);
  study.options.data.scale = kind.default_scale;
  read_options(section, data_options(), kind.name, study.options.data);
  read_options(section,
               kind.name == "simulation" ? simulation_selection_options() : selection_options(),
               kind.name, study.options.selection);
  if (study.options.data.scale == Scale::correlation && kind.needs_units) {
    reject(*section.table().find("scale"),
           "this kind of study needs estimates in the data's units; use \"standardize\"");
  }
}

void read_storage(Study& study) {
  const Value estimates = study.section.get("estimates").value_or(text_value("selected"));
  if (estimates.type == Value::Type::integer) {
    study.stored_replications = as_integer(estimates, 0, kMostReplications);
  } else if (estimates.text == "selected" || estimates.text == "path") {
    study.stored_replications = kMostReplications;
    study.options.selection.keep_path = estimates.text == "path";
  } else if (estimates.text != "none") {
    reject(estimates, R"(must be "selected", "path", "none" or a number of replications)");
  }
}

void read_published(Study& study) {
  const std::optional<Value> reference = study.section.get("reference");
  if (!reference || as_text(*reference).empty()) {
    return;
  }
  const std::string source =
      is_bundled_reference(reference->text) ? reference->text : as_path(*reference);
  study.section.resolved().set("reference", text_value(source));
  study.reference = checked_at(*reference, [&] { return read_reference(source); });
}

}  // namespace

Study read_study(const StudyRequest& request) {
  Value document = request.flags ? *request.flags : read_document(request.study);
  for (const std::string& assignment : request.sets) {
    apply_override(document, assignment);
  }

  const Value* given_kind = document.find("kind");
  const std::string title =
      given_kind == nullptr ? "the study" : fmt::format("the {} study", as_text(*given_kind));
  Study study{.section = Section(std::move(document), title,
                                 request.spelling ? request.spelling : spell_as_key),
              .from_flags = request.flags != nullptr,
              .groups = request.groups,
              .stored_exact_scan = request.stored_exact_scan,
              .venue = request.venue};
  Section& section = study.section;
  const Value kind_value = section.get("kind", text_value("simulation"));
  study.kind = as_text(kind_value);
  const Kind& kind = *checked_at(kind_value, [&] { return &kind_named(study.kind); });
  const std::vector<std::string> keys = keys_of(kind);
  section.allow(keys);

  read_study_options(study, kind);
  if (std::ranges::count(keys, "estimates") > 0) {
    section.get("estimates", text_value("selected"));
  }
  read_storage(study);
  read_published(study);

  if (std::ranges::count(keys, "python") > 0) {
    study.interpreters = read_interpreters(section, request.functions);
  }
  std::vector<StudyMethod> methods = read_methods(study, keys);
  std::vector<std::string> names;
  std::ranges::transform(methods, std::back_inserter(names), &StudyMethod::name);
  const std::vector<bool> wanted = selected(names, request.methods, "method");
  study.method_order = names;

  std::vector<Value> tables;
  for (std::size_t i = 0; i < methods.size(); ++i) {
    if (wanted[i]) {
      tables.push_back(methods[i].section.resolved());
      study.methods.push_back(std::move(methods[i]));
    }
  }
  section.resolved().set("method", list_value(std::move(tables)));
  return study;
}

std::vector<bool> selected(const std::vector<std::string>& names,
                           const std::vector<std::string>& filter, const std::string& what) {
  std::vector<bool> wanted(names.size(), filter.empty());
  for (const std::string& name : filter) {
    bool found = false;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (names[i] == name || names[i].starts_with(name + "[")) {
        wanted[i] = true;
        found = true;
      }
    }
    if (!found) {
      throw std::invalid_argument(
          fmt::format("--{}s: in this study, {}", what, unknown_name(what, name, names)));
    }
  }
  return wanted;
}

}  // namespace eagl::jobs
