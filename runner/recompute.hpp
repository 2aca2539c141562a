#pragma once

#include <map>
#include <set>
#include <string>

#include "jobs/job.hpp"
#include "store/catalog.hpp"

// What --recompute gives up. An owner is "method.NAME." or "model.NAME.", as definitions begin.
namespace eagl::runner {

using Owners = std::set<std::string>;

// NAME is a method of the plan, or else a model, with all of its sweep; model.NAME is a model.
// Stored points that have left the sweep are included. Throws std::invalid_argument.
Owners owners_named(const Strings& names, const jobs::Plan& plan, const store::Catalog& catalog);

// The names that select these owners.
Strings names_for(const Owners& owners, const jobs::Plan& plan);

// What is stored of an owner.
struct Holding {
  bool outcomes = false;
  bool results = false;  // outcomes that did not throw
};

// For every model and method of the catalog.
std::map<std::string, Holding> holdings(const store::Catalog& catalog);

// Whether the last run that gave up the owner's outcomes has yet to replace them all.
bool is_being_recomputed(const store::Catalog& catalog, const std::string& owner);

}  // namespace eagl::runner
