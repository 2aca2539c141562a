#include "store/asked.hpp"

namespace eagl::store {
namespace {

// Adds what `order` lacks, each after its predecessor in `older`.
template <typename Value>
void weave(std::vector<Value>& order, const std::vector<Value>& older) {
  std::size_t next = 0;
  for (const Value& value : older) {
    if (const auto known = position(order, value)) {
      next = *known + 1;
    } else {
      order.insert(order.begin() + next++, value);
    }
  }
}

// A method or model that was discarded and has left the study is not waited for.
void forget_departed(Catalog& catalog, const StoredManifest& manifest) {
  const auto departed = [&](const std::string& name, const std::string& owner, const Strings& all) {
    return manifest.discards.owners.contains(owner) && std::ranges::count(all, name) == 0;
  };
  for (std::size_t setting = 0; setting < catalog.settings.size(); ++setting) {
    const std::string& model = catalog.settings[setting].model;
    for (std::size_t index = 0; index < catalog.methods.size(); ++index) {
      const std::string& method = catalog.methods[index];
      if (departed(model, model_owner(model), manifest.model_order) ||
          departed(method, method_owner(method), manifest.method_order)) {
        catalog.planned[setting][index] = {};
      }
    }
  }
}

// A run that has yet to find where it stops asks for its most replications, but only until a later
// run asks for something else.
void add_plan(Catalog& catalog, const StoredManifest& manifest) {
  const bool open = manifest.stops && manifest.stops->empty();
  const Integers& replications = manifest.stops && !open ? *manifest.stops : manifest.replications;
  for (std::size_t index = 0; index < manifest.methods.size(); ++index) {
    const std::string& method = manifest.methods[index];
    const SelectorSet selectors = catalog.set_of(manifest.selectors_of(method));
    const std::uint32_t scoring = index_of_scoring(catalog, manifest.metrics_of(method));
    for (const auto& [name, definition] : catalog.scorings[scoring]) {
      catalog.metrics[name] = definition;
    }
    for (std::size_t setting = 0; setting < manifest.settings.size(); ++setting) {
      const Key key = catalog.key_of(manifest.settings[setting], 1, method);
      Planned& planned = catalog.planned[key.setting][key.method];
      planned = {.replications = std::max(planned.replications, open ? 0 : replications[setting]),
                 .seconds = manifest.seconds[setting * manifest.methods.size() + index],
                 .latest_replications = replications[setting],
                 .selectors = selectors,
                 .scoring = scoring};
    }
  }
}

// A run with --models or --methods may have added or edited a metric, which the rest of its study
// then lacks.
void ask_newest_metrics(Catalog& catalog) {
  const Manifest& newest = catalog.manifests.back();
  const Properties metrics = newest.metrics_of(newest.methods.front());
  const std::uint32_t scoring = index_of_scoring(catalog, metrics);
  for (std::size_t setting = 0; !metrics.empty() && setting < catalog.settings.size(); ++setting) {
    const bool has_model =
        position(newest.model_order, catalog.settings[setting].model).has_value();
    for (std::size_t method = 0; has_model && method < catalog.methods.size(); ++method) {
      if (position(newest.method_order, catalog.methods[method])) {
        catalog.planned[setting][method].scoring = scoring;
      }
    }
  }
}

}  // namespace

std::uint32_t index_of_scoring(Catalog& catalog, const Properties& metrics) {
  const std::optional<std::uint32_t> known = position(catalog.scorings, metrics);
  if (!known) {
    catalog.scorings.push_back(metrics);
  }
  return known.value_or(catalog.scorings.size() - 1);
}

void unite_manifests(Catalog& catalog) {
  Strings model_order;
  Strings method_order;
  for (auto newer = catalog.manifests.rbegin(); newer != catalog.manifests.rend(); ++newer) {
    weave(catalog.settings, newer->settings);
    weave(catalog.methods, newer->methods);
    weave(model_order, newer->model_order);
    weave(method_order, newer->method_order);
    for (const std::string& method : newer->methods) {
      weave(catalog.selectors, newer->selectors_of(method));
    }
  }
  std::ranges::stable_sort(catalog.settings, {}, [&](const Setting& setting) {
    return position(model_order, setting.model);
  });
  std::ranges::stable_sort(catalog.methods, {},
                           [&](const auto& method) { return position(method_order, method); });

  catalog.planned.assign(catalog.settings.size(), std::vector<Planned>(catalog.methods.size()));
  for (const StoredManifest& manifest : catalog.manifests) {
    if (!manifest.discards.owners.empty()) {
      forget_departed(catalog, manifest);
    }
    add_plan(catalog, manifest);
  }
  for (std::vector<Planned>& row : catalog.planned) {
    for (Planned& planned : row) {
      planned.replications = std::max(planned.replications, planned.latest_replications);
    }
  }
  if (!catalog.manifests.empty()) {
    ask_newest_metrics(catalog);
  }
}

}  // namespace eagl::store
