#include "runner/targets.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>

#include "records/scores.hpp"
#include "runner/merging.hpp"
#include "store/outcome_reader.hpp"

namespace eagl::runner {
namespace {

// With fewer, a standard error is itself too uncertain to stop by.
constexpr std::int64_t kFirstStage = 20;

std::int64_t stage_after(std::int64_t replications) {
  return (5 * replications + 39) / 40 * 10;
}

double number_at(const Table& table, const std::string& name, std::int64_t row) {
  const Column& values = std::ranges::find(table, name, &Table::value_type::first)->second;
  const auto* whole = std::get_if<Integers>(&values);
  const auto* numbers = std::get_if<Doubles>(&values);
  return whole != nullptr     ? static_cast<double>((*whole)[row])
         : numbers != nullptr ? (*numbers)[row]
                              : NAN;
}

}  // namespace

Targets::Targets(const jobs::Job& job)
    : plan_(job.plan()),
      asked_{.definitions = job.definitions()},
      ends_(plan_.replications),
      judged_(ends_),
      spreads_(ends_.size()) {
  for (std::size_t setting = 0; !plan_.target_mcse.empty() && setting < ends_.size(); ++setting) {
    ends_[setting] = std::min(ends_[setting], kFirstStage);
    judged_[setting] = 0;
  }
}

// As in the tables, a mean leaves out NaN and what did not converge.
void Targets::add(const Table& results, const std::string& method, Spreads& spreads) const {
  const Strings selectors = asked_.selectors_of(method);
  for (std::int64_t row = 0; row < row_count(results); ++row) {
    const std::string& selector = values_of<Strings>(results, "selector")[row];
    if (std::ranges::count(selectors, selector) == 0 ||
        values_of<Strings>(results, "status")[row] != "converged") {
      continue;
    }
    for (const auto& [metric, target] : plan_.target_mcse) {
      const double value = has_column(results, metric) ? number_at(results, metric, row) : NAN;
      if (std::isfinite(value)) {
        Spread& spread = spreads[{metric, method, selector}];
        const double step = value - spread.mean;
        spread.mean += step / ++spread.count;
        spread.squares += step * (value - spread.mean);
      }
    }
  }
}

void Targets::judge(std::size_t setting) {
  std::string missed;
  for (const auto& [key, spread] : spreads_[setting]) {
    const auto& [metric, method, selector] = key;
    const double error = std::sqrt(spread.squares / (spread.count - 1) / spread.count);
    if (missed.empty() && !(error <= plan_.target_mcse.at(metric))) {
      missed =
          fmt::format("{} of {} has a Monte Carlo standard error of {:.3g}", metric, method, error);
    }
  }

  const auto& [model, n, p] = plan_.settings[setting];
  const std::string name = fmt::format("model {}, n = {}, p = {}", model, n, p);
  judged_[setting] = ends_[setting];
  if (spreads_[setting].empty()) {
    spdlog::warn(
        "{} stops at {} replications, since none of the metrics in target_mcse has a value in this "
        "setting",
        name, ends_[setting]);
  } else if (missed.empty()) {
    spdlog::info("{} reaches target_mcse at {} replications", name, ends_[setting]);
  } else if (ends_[setting] == plan_.replications[setting]) {
    spdlog::warn("{} misses target_mcse at its {} replications: {}. To go on, raise replications",
                 name, ends_[setting], missed);
  } else {
    ends_[setting] = std::min(stage_after(ends_[setting]), plan_.replications[setting]);
  }
}

bool Targets::advance(const store::Directory& directory, const store::Catalog& catalog) {
  if (judged_ == ends_) {
    return false;
  }
  std::map<std::uint32_t, std::size_t> settings;  // from the catalog's to the plan's
  for (std::size_t setting = 0; setting < ends_.size(); ++setting) {
    settings[catalog.key_of(plan_.settings[setting], 1, plan_.methods.front()).setting] = setting;
  }
  const auto is_new = [&](const store::Entry& entry) {
    const auto own = settings.find(entry.key.setting);
    return own != settings.end() && entry.key.replication > judged_[own->second] &&
           entry.key.replication <= ends_[own->second] &&
           std::ranges::count(plan_.methods, catalog.methods[entry.key.method]) > 0;
  };

  std::vector<Spreads> spreads = spreads_;
  store::OutcomeReader reader(directory, catalog);
  for (std::size_t next = 0; next < catalog.entries.size();) {
    for (Tables& tables : reader.read_from(next, is_new)) {
      if (const store::Key& key = catalog.entries[next++].key; !tables.empty()) {
        add(tables["results"], catalog.methods[key.method], spreads[settings.at(key.setting)]);
      }
    }
  }
  if (!reader.damaged().empty()) {  // the stage is judged once their work is done again
    set_aside(directory, reader.damaged());
    return true;
  }
  spreads_ = std::move(spreads);

  for (const auto& target : plan_.target_mcse) {
    const auto has_it = [&](const Spreads& own) {
      const auto first = own.lower_bound({target.first, "", ""});
      return first != own.end() && std::get<0>(first->first) == target.first;
    };
    if (std::ranges::none_of(spreads_, has_it)) {
      throw std::invalid_argument(fmt::format(
          "target_mcse names {}, but no method has a value of it in the first replications, which "
          "are saved. Check the name and `eagl status`, or choose another metric",
          target.first));
    }
  }
  for (std::size_t setting = 0; setting < ends_.size(); ++setting) {
    if (judged_[setting] < ends_[setting]) {
      judge(setting);
    }
  }
  return judged_ != ends_;
}

}  // namespace eagl::runner
