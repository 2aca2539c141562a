#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "jobs/job.hpp"
#include "runner/run.hpp"
#include "runner/scheduler.hpp"
#include "store/catalog.hpp"

namespace eagl::runner {

// A plan, or one shard of it, held against what a directory has stored. It refers to its arguments.
// Group number g is family g mod F of setting g / F, for F families.
class Backlog {
 public:
  // Outcomes that threw are to do again, unless the run with this token stored them and their
  // batch is not among the `cleared`. `replications`, by setting, replace the plan's if given.
  Backlog(const jobs::Job& job, const store::Catalog& catalog, const Shard& shard,
          std::string token, std::set<Ticket> cleared = {}, Integers replications = {});

  std::vector<Group> groups() const;
  std::size_t families() const { return methods_.size(); }

  // Of the batch's first missing outcome, as task_name() gives it.
  std::string name_of(const Ticket& ticket) const;

  // Leaves setting 0 out of missing() if its first stage has work left.
  void wait_for_first_stage();

  // The encoded outcomes of the first stage, if setting 0 is to be computed now. One that cannot be
  // read is left out.
  Strings inputs() const;

  // The methods that the batch has yet to compute, as indices into its family.
  std::vector<std::int64_t> missing(const Ticket& ticket) const;

  // For one of those whose outcome only lacks selectors: a bit for each of the plan's that it
  // lacks. Otherwise 0.
  std::int64_t selectors_to_add(const Ticket& ticket, std::size_t method) const;

  // The stored outcomes that lack some of the job's metrics, in the catalog's order. They include
  // the replications that only earlier runs asked for.
  struct Unscored {
    const store::Entry* entry = nullptr;
    std::size_t setting = 0;  // of the plan
    Strings metrics;
  };
  std::vector<Unscored> unscored() const;

  // The mean time of the group's stored batches, if each of its methods has one.
  std::optional<double> stored_seconds(std::size_t group) const;

  struct Tally {
    std::int64_t planned = 0;
    std::int64_t missing = 0;
    std::vector<const store::Entry*> failed;
  };
  Tally tally() const;

 private:
  bool in_shard(std::size_t setting, std::int64_t replication) const;
  store::SelectorSet settled(const Ticket& ticket, const store::Entry& entry) const;
  const store::Entry* stored(std::size_t group, std::int64_t replication, std::size_t method) const;

  // Null if something of it is to be computed.
  const store::Entry* find(std::size_t group, std::int64_t replication, std::size_t method) const;

  const jobs::Job& job_;
  const store::Catalog& catalog_;
  Shard shard_;
  std::string token_;
  std::set<Ticket> cleared_;
  Integers replications_;
  store::Properties metrics_;
  bool waiting_ = false;
  std::vector<std::int64_t> units_before_;                          // by setting
  std::vector<std::optional<std::uint32_t>> settings_;              // in the catalog
  std::vector<std::vector<std::optional<std::uint32_t>>> methods_;  // likewise, by family
  std::vector<std::vector<store::SelectorSet>> selectors_;  // that each of those is asked for
};

// MODEL/N/P/REPLICATION/METHOD, as `run --task` takes it.
std::string task_name(const store::Catalog& catalog, const store::Key& key);

}  // namespace eagl::runner
