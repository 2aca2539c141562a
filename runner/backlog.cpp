#include "runner/backlog.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "store/codec.hpp"

namespace eagl::runner {
namespace {

std::string spell_task(const Setting& setting, std::int64_t replication,
                       const std::string& method) {
  return fmt::format("{}/{}/{}/{}/{}", setting.model, setting.n, setting.p, replication, method);
}

}  // namespace

Backlog::Backlog(const jobs::Job& job, const store::Catalog& catalog, const Shard& shard,
                 std::string token, std::set<Ticket> cleared, Integers replications)
    : job_(job),
      catalog_(catalog),
      shard_(shard),
      token_(std::move(token)),
      cleared_(std::move(cleared)),
      replications_(std::move(replications)) {
  replications_ = replications_.empty() ? job.plan().replications : replications_;
  std::int64_t units = 0;
  for (std::size_t setting = 0; setting < job.plan().settings.size(); ++setting) {
    units_before_.push_back(units);
    units += job.plan().replications[setting];
    settings_.push_back(catalog.index_of(job.plan().settings[setting]));
  }
  const store::Manifest asked{.definitions = job.definitions()};
  metrics_ = asked.metrics_of(job.plan().methods.front());
  for (const auto& family : job.plan().families) {
    methods_.emplace_back();
    selectors_.emplace_back();
    for (const std::string& method : family) {
      methods_.back().push_back(catalog.index_of(method));
      selectors_.back().push_back(catalog.set_of(asked.selectors_of(method)));
    }
  }
}

std::vector<Group> Backlog::groups() const {
  std::vector<Group> groups;
  for (std::size_t setting = 0; setting < settings_.size(); ++setting) {
    for (std::size_t family = 0; family < methods_.size(); ++family) {
      groups.push_back({replications_[setting], job_.cost(setting, family)});
    }
  }
  return groups;
}

std::string Backlog::name_of(const Ticket& ticket) const {
  const jobs::Plan& plan = job_.plan();
  return spell_task(plan.settings[ticket.group / families()], ticket.replication,
                    plan.families[ticket.group % families()][missing(ticket).at(0)]);
}

void Backlog::wait_for_first_stage() {
  const std::optional<std::size_t> stage = job_.plan().first_stage;
  for (std::int64_t k = 1; stage && k <= replications_[*stage]; ++k) {
    waiting_ = waiting_ || !missing({*stage * methods_.size(), k}).empty();
  }
}

Strings Backlog::inputs() const {
  Strings inputs;
  const std::optional<std::size_t> stage = job_.plan().first_stage;
  if (!stage || missing({0, 1}).empty()) {
    return inputs;
  }
  for (std::int64_t k = 1; k <= replications_[*stage]; ++k) {
    const store::Entry* entry = find(*stage * methods_.size(), k, 0);
    if (entry == nullptr || entry->threw) {
      continue;
    }
    try {
      const store::Archive shard(catalog_.shards[entry->shard].file);
      inputs.push_back(store::encode(shard.record(entry->offset, entry->size)));
    } catch (const std::runtime_error& error) {
      spdlog::debug("{} is computed again: {}", task_name(catalog_, entry->key), error.what());
    }
  }
  return inputs;
}

std::vector<std::int64_t> Backlog::missing(const Ticket& ticket) const {
  std::vector<std::int64_t> methods;
  if (!(waiting_ && ticket.group < methods_.size()) &&
      in_shard(ticket.group / methods_.size(), ticket.replication)) {
    for (std::size_t method = 0; method < methods_[ticket.group % methods_.size()].size();
         ++method) {
      if (find(ticket.group, ticket.replication, method) == nullptr) {
        methods.push_back(method);
      }
    }
  }
  return methods;
}

std::int64_t Backlog::selectors_to_add(const Ticket& ticket, std::size_t method) const {
  const store::Entry* entry = stored(ticket.group, ticket.replication, method);
  const store::SelectorSet held = entry == nullptr || entry->threw ? 0 : settled(ticket, *entry);
  const store::SelectorSet lacking = selectors_[ticket.group % families()][method] & ~held;
  const Strings& selectors = job_.plan().selectors;
  std::int64_t bits = 0;
  for (std::size_t index = 0; held != 0 && index < selectors.size(); ++index) {
    bits |= (catalog_.set_of({selectors[index]}) & lacking) != 0 ? 1 << index : 0;
  }
  return bits;
}

std::vector<Backlog::Unscored> Backlog::unscored() const {
  std::vector<Unscored> all;
  if (metrics_.empty()) {
    return all;
  }
  std::map<std::optional<std::uint32_t>, std::size_t> settings;  // from the catalog's to the plan's
  for (std::size_t setting = 0; setting < settings_.size(); ++setting) {
    settings[settings_[setting]] = setting;
  }
  std::set<std::optional<std::uint32_t>> methods;
  for (const auto& family : methods_) {
    methods.insert(family.begin(), family.end());
  }

  for (const store::Entry& entry : catalog_.entries) {
    const auto setting = settings.find(entry.key.setting);
    if (setting != settings.end() && methods.contains(entry.key.method) &&
        in_shard(setting->second, entry.key.replication)) {
      if (Strings names = catalog_.unscored(entry, metrics_); !names.empty()) {
        all.push_back({&entry, setting->second, std::move(names)});
      }
    }
  }
  return all;
}

std::optional<double> Backlog::stored_seconds(std::size_t group) const {
  double total = 0;
  const std::int64_t replications = replications_[group / methods_.size()];
  for (std::size_t method = 0; method < methods_[group % methods_.size()].size(); ++method) {
    double sum = 0;
    double count = 0;
    for (std::int64_t replication = 1; replication <= replications; ++replication) {
      if (const store::Entry* entry = find(group, replication, method); entry && !entry->threw) {
        sum += entry->seconds;
        ++count;
      }
    }
    if (count == 0) {
      return std::nullopt;
    }
    total += sum / count;
  }
  return total;
}

Backlog::Tally Backlog::tally() const {
  Tally tally;
  for (std::size_t group = 0; group < settings_.size() * methods_.size(); ++group) {
    const std::size_t setting = group / methods_.size();
    const std::size_t methods = methods_[group % methods_.size()].size();
    const std::int64_t replications = replications_[setting];
    for (std::int64_t replication = 1; replication <= replications; ++replication) {
      for (std::size_t method = 0; method < methods && in_shard(setting, replication); ++method) {
        const store::Entry* entry = find(group, replication, method);
        ++tally.planned;
        if (entry == nullptr) {
          ++tally.missing;
        } else if (!entry->failure.empty()) {
          tally.failed.push_back(entry);
        }
      }
    }
  }
  return tally;
}

bool Backlog::in_shard(std::size_t setting, std::int64_t replication) const {
  return (units_before_[setting] + replication - 1) % shard_.count == shard_.index - 1;
}

store::SelectorSet Backlog::settled(const Ticket& ticket, const store::Entry& entry) const {
  const auto of = [&](const store::Record& record) {
    const bool retry = record.threw && (catalog_.shards[record.shard].origin.run != token_ ||
                                        cleared_.contains(ticket));
    return retry || record.only_scores ? 0 : record.selectors;
  };
  store::SelectorSet set = of(entry);
  for (const store::Record& addition : entry.additions) {
    set |= of(addition);
  }
  return set;
}

const store::Entry* Backlog::find(std::size_t group, std::int64_t replication,
                                  std::size_t method) const {
  const store::Entry* entry = stored(group, replication, method);
  const store::SelectorSet wanted = selectors_[group % methods_.size()][method];
  return entry != nullptr && (wanted & ~settled({group, replication}, *entry)) == 0 ? entry
                                                                                    : nullptr;
}

const store::Entry* Backlog::stored(std::size_t group, std::int64_t replication,
                                    std::size_t method) const {
  const auto& stored_setting = settings_[group / methods_.size()];
  const auto& stored_method = methods_[group % methods_.size()][method];
  if (!stored_setting || !stored_method) {
    return nullptr;
  }
  return catalog_.find({*stored_setting, replication, *stored_method});
}

std::string task_name(const store::Catalog& catalog, const store::Key& key) {
  return spell_task(catalog.settings[key.setting], key.replication, catalog.methods[key.method]);
}

}  // namespace eagl::runner
