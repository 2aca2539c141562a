#include "runner/recompute.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/notes/suggestion.hpp"

namespace eagl::runner {
namespace {

constexpr std::string_view kModel = "model.";

Strings models_of(const std::vector<Setting>& settings) {
  Strings models;
  for (const Setting& setting : settings) {
    if (models.empty() || models.back() != setting.model) {
      models.push_back(setting.model);
    }
  }
  return models;
}

Strings matching(const Strings& names, const std::string& wanted) {
  Strings found;
  std::ranges::copy_if(names, std::back_inserter(found), [&](const std::string& name) {
    return name == wanted || name.starts_with(wanted + "[");
  });
  return found;
}

}  // namespace

Owners owners_named(const Strings& names, const jobs::Plan& plan, const store::Catalog& catalog) {
  Owners owners;
  for (std::string name : names) {
    const bool is_method = !matching(plan.methods, name).empty();
    if (!is_method && name.starts_with(kModel)) {
      name.erase(0, kModel.size());
    }
    Strings found = matching(is_method ? plan.methods : models_of(plan.settings), name);
    if (found.empty()) {
      Strings known = plan.methods;
      std::ranges::copy(models_of(plan.settings), std::back_inserter(known));
      throw std::invalid_argument("--recompute: in this run, " +
                                  unknown_name("method or model", name, known));
    }

    for (std::string& stored :
         matching(is_method ? catalog.methods : models_of(catalog.settings), name)) {
      if (std::ranges::count(is_method ? plan.method_order : plan.model_order, stored) == 0) {
        found.push_back(std::move(stored));
      }
    }
    for (const std::string& one : found) {
      owners.insert(is_method ? store::method_owner(one) : store::model_owner(one));
    }
  }
  return owners;
}

Strings names_for(const Owners& owners, const jobs::Plan& plan) {
  std::set<std::string> names;
  const auto swept_name = [](const std::string& name) { return name.substr(0, name.find('[', 1)); };
  for (const std::string& method : plan.methods) {
    if (owners.contains(store::method_owner(method))) {
      const Strings sweep = matching(plan.methods, swept_name(method));
      const bool whole = std::ranges::all_of(sweep, [&](const std::string& point) {
        return owners.contains(store::method_owner(point));
      });
      names.insert(whole ? swept_name(method) : method);
    }
  }
  for (const std::string& model : models_of(plan.settings)) {
    if (owners.contains(store::model_owner(model))) {
      const std::string name = swept_name(model);
      names.insert(matching(plan.methods, name).empty() ? name : std::string(kModel) + name);
    }
  }
  return {names.begin(), names.end()};
}

std::map<std::string, Holding> holdings(const store::Catalog& catalog) {
  std::map<std::string, Holding> all;
  std::vector<Holding*> by_setting;
  std::vector<Holding*> by_method;
  std::ranges::transform(
      catalog.settings, std::back_inserter(by_setting),
      [&](const Setting& setting) { return &all[store::model_owner(setting.model)]; });
  std::ranges::transform(
      catalog.methods, std::back_inserter(by_method),
      [&](const std::string& method) { return &all[store::method_owner(method)]; });
  for (const store::Entry& entry : catalog.entries) {
    for (Holding* own : {by_setting[entry.key.setting], by_method[entry.key.method]}) {
      own->outcomes = true;
      own->results |= !entry.threw;
    }
  }
  return all;
}

bool is_being_recomputed(const store::Catalog& catalog, const std::string& owner) {
  const auto newest =
      std::find_if(catalog.manifests.rbegin(), catalog.manifests.rend(),
                   [&](const auto& manifest) { return manifest.discards.owners.contains(owner); });
  if (newest == catalog.manifests.rend()) {
    return false;
  }

  const Owners& owners = newest->discards.owners;
  for (std::size_t index = 0; index < newest->settings.size(); ++index) {
    const Setting& setting = newest->settings[index];
    for (const std::string& method : newest->methods) {
      if (!owners.contains(store::method_owner(method)) &&
          !owners.contains(store::model_owner(setting.model))) {
        continue;
      }
      store::Key key = catalog.key_of(setting, 1, method);
      const std::int64_t asked =
          std::min(newest->replications[index],
                   catalog.planned[key.setting][key.method].latest_replications);
      for (; key.replication <= asked; ++key.replication) {
        if (catalog.find(key) == nullptr) {
          return true;
        }
      }
    }
  }
  return false;
}

}  // namespace eagl::runner
