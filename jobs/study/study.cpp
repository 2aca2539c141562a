#include "jobs/study/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "core/notes/suggestion.hpp"
#include "jobs/definitions.hpp"
#include "jobs/study/limits.hpp"
#include "jobs/study/reference.hpp"
#include "jobs/study/source.hpp"

namespace eagl::jobs {
namespace {

std::vector<std::string> keys_of(const Value& kind_value) {
  std::vector<std::string> keys = {"kind",      "seed",       "replications", "scale",    "select",
                                   "folds",     "grid_ratio", "grid_points",  "patience", "ebic_xi",
                                   "estimates", "reference",  "method"};
  const std::string kind = as_text(kind_value);
  if (kind == "simulation") {
    keys.insert(keys.end(), {"n", "p", "model"});
    return keys;
  }

  if (kind == "classification") {
    keys.insert(keys.end(), {"label", "positive", "train", "screen"});
  } else if (kind == "portfolio") {
    keys.emplace_back("window");
  } else {
    throw std::invalid_argument(
        fmt::format("{}: {}", kind_value.origin,
                    unknown_name("kind", kind, {"simulation", "classification", "portfolio"})));
  }
  keys.insert(keys.end(), {"data", "name", "ignore", "transpose"});
  return keys;
}

SelectionOptions read_selection(Section& section) {
  SelectionOptions selection;
  selection.selectors.clear();
  for (const Value& item : as_sweep(section.get("select", list_value({text_value("cv")})))) {
    const std::string name = as_text(item);
    selection.selectors.push_back(checked_at(item, [&] { return selector_named(name); }));
  }
  std::ranges::sort(selection.selectors);

  const Value ratio = section.get("grid_ratio", number_value(selection.ratio));
  selection.ratio = as_number(ratio);
  if (selection.ratio <= 1 || selection.ratio > 10) {
    reject(ratio, "must be above 1 and at most 10");
  }
  selection.max_points = as_integer(section.get("grid_points", integer_value(selection.max_points)),
                                    2, kMostGridPoints);
  selection.patience =
      as_integer(section.get("patience", integer_value(selection.patience)), 0, kMostGridPoints);

  const Value xi = section.get("ebic_xi", number_value(selection.ebic_xi));
  selection.ebic_xi = as_number(xi);
  if (selection.ebic_xi < 0 || selection.ebic_xi > 1) {
    reject(xi, "must be from 0 to 1");
  }
  return selection;
}

void read_storage(Study& study) {
  const Value estimates = study.section.get("estimates", text_value("selected"));
  if (estimates.type == Value::Type::integer) {
    study.stored_replications = as_integer(estimates, 0, kMostReplications);
  } else if (estimates.text == "selected" || estimates.text == "path") {
    study.stored_replications = kMostReplications;
    study.selection.keep_path = estimates.text == "path";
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
  Value document = read_document(request.study);
  for (const std::string& assignment : request.sets) {
    apply_override(document, assignment);
  }

  const Value* given_kind = document.find("kind");
  const std::string title =
      given_kind == nullptr ? "the study" : fmt::format("the {} study", as_text(*given_kind));
  Study study{.section = Section(std::move(document), title)};
  Section& section = study.section;
  const Value kind = section.get("kind", text_value("simulation"));
  const std::vector<std::string> keys = keys_of(kind);
  study.kind = kind.text;
  section.allow(keys);

  study.seed = as_integer(section.get("seed", integer_value(1)), 0,
                          std::numeric_limits<std::int64_t>::max());
  const Value scale =
      section.get("scale", text_value(study.kind == "simulation" ? "none" : "standardize"));
  const std::string scale_name = as_text(scale);
  study.scale = checked_at(scale, [&] { return scale_named(scale_name); });
  if (study.scale == Scale::correlation && study.kind != "portfolio") {
    reject(scale, "this kind of study needs estimates in the data's units; use \"standardize\"");
  }
  study.folds = as_integer(section.get("folds", integer_value(5)), 2, kMostFolds);
  study.selection = read_selection(section);
  read_storage(study);
  read_published(study);

  std::vector<StudyMethod> methods = read_methods(section, keys);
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
