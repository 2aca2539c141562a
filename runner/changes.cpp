#include "runner/changes.hpp"

#include <algorithm>

#include "records/scores.hpp"

namespace eagl::runner {
namespace {

bool selectors_differ(const std::string& owner, const store::Properties& left,
                      const store::Properties& right, const jobs::Plan& plan) {
  const std::string name = owner + "select";
  return !plan.selectors.empty() && left.contains(name) && right.contains(name) &&
         left.at(name) != right.at(name);
}

}  // namespace

Owned by_owner(const store::Properties& definitions) {
  Owned owned = {{"", {}}};
  for (const auto& [name, value] : definitions) {
    const bool named = name.starts_with("method.") || name.starts_with("model.");
    owned[named ? name.substr(0, name.rfind('.') + 1) : ""][name] = value;
  }
  return owned;
}

// Names that both sides have come first, since the others often follow from them.
std::vector<Change> changes_from(const Owned& stored, const jobs::Job& job) {
  const store::Properties defaults = job.defaults();
  std::vector<Change> changes;
  std::vector<Change> one_sided;
  for (const auto& [owner, own] : by_owner(job.definitions())) {
    const auto theirs = stored.find(owner);
    if (theirs == stored.end()) {
      continue;
    }
    store::Properties names = own;
    names.insert(theirs->second.begin(), theirs->second.end());
    if (selectors_differ(owner, own, theirs->second, job.plan())) {
      names.erase(owner + "select");
    }
    for (const auto& item : names) {
      const std::string& name = item.first;
      const auto value_in = [&](const store::Properties& side) -> std::string {
        return side.contains(name)       ? side.at(name)
               : defaults.contains(name) ? defaults.at(name)
                                         : "unset";
      };
      const bool both = own.contains(name) && theirs->second.contains(name);
      const std::string key = name.substr(owner.size());
      const bool idle =
          !owner.empty() && (key.starts_with(kMetricPrefix) ||
                             (!both && std::ranges::count(job.plan().selector_options, key) > 0));
      if (Change change{owner, name, value_in(theirs->second), value_in(own)};
          change.stored != change.wanted && !idle) {
        (both ? changes : one_sided).push_back(std::move(change));
      }
    }
  }
  changes.insert(changes.end(), one_sided.begin(), one_sided.end());
  return changes;
}

// The newest definition of an owner binds, and so do the options of selectors that it leaves out.
void follow_manifest(Owned& binding, const store::StoredManifest& manifest,
                     const jobs::Plan& plan) {
  for (const std::string& owner : manifest.discards.owners) {
    std::erase_if(binding, [&](const auto& item) { return is_part_of(item.first, owner); });
  }
  for (auto& [owner, definitions] : by_owner(manifest.definitions)) {
    for (const std::string& option : plan.selector_options) {
      if (const auto older = binding[owner].find(owner + option); older != binding[owner].end()) {
        definitions.insert(*older);
      }
    }
    binding[owner] = std::move(definitions);
  }
}

bool is_part_of(const std::string& part, const std::string& owner) {
  return part == owner || part.starts_with(owner + "p=");
}

}  // namespace eagl::runner
