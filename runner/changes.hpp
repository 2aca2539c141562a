#pragma once

#include <map>
#include <string>
#include <vector>

#include "jobs/job.hpp"
#include "store/catalog.hpp"

// How a job's definitions differ from stored ones.
namespace eagl::runner {

// Definitions by their owner: "method.NAME.", "model.NAME.", or "" for the whole study.
using Owned = std::map<std::string, store::Properties>;

Owned by_owner(const store::Properties& definitions);

struct Change {
  std::string owner;
  std::string name;
  std::string stored;
  std::string wanted;
};

// Compares the owners that both sides have. A name that one side lacks has its default there.
// Other selectors are no change, since each selector's results stand by themselves. Nor are
// other metrics, which are computed from the stored estimates.
std::vector<Change> changes_from(const Owned& stored, const jobs::Job& job);

// Updates what stored results follow with the next manifest.
void follow_manifest(Owned& binding, const store::StoredManifest& manifest, const jobs::Plan& plan);

// A model's matrix at one p can be an owner of its own, "model.NAME.p=P.".
bool is_part_of(const std::string& part, const std::string& owner);

}  // namespace eagl::runner
