#include "runner/rescoring.hpp"

#include <fmt/ranges.h>
#include <spdlog/spdlog.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <utility>

#include "records/scores.hpp"
#include "runner/merging.hpp"
#include "runner/signals.hpp"
#include "store/outcome_reader.hpp"

namespace eagl::runner {
namespace {

// Between two looks at the clock, for a checkpoint and the progress.
constexpr std::size_t kOutcomesPerThread = 16;

struct StoredOutcome {
  const Backlog::Unscored* lacks = nullptr;
  Tables tables;
};

store::Packed scores_of(const jobs::Job& job, const store::Catalog& catalog,
                        const StoredOutcome& stored) {
  const auto& [entry, setting, metrics] = *stored.lacks;
  const jobs::Batch batch{setting, entry->key.replication, {catalog.methods[entry->key.method]}};
  const Tables scores = job.rescore(batch, stored.tables, metrics, stop_flag());
  return store::pack(
      {.setting = job.plan().settings[setting],
       .replication = batch.replication,
       .method = batch.methods.front(),
       .selectors =
           fmt::format("{}", fmt::join(values_of<Strings>(scores.at(kScores), "selector"), ", ")),
       .metrics = fmt::format("{}", fmt::join(metrics, ", "))},
      scores);
}

}  // namespace

bool rescore(const jobs::Job& job, const store::Catalog& catalog, const Backlog& backlog,
             const Options& options, Master& master) {
  const std::vector<Backlog::Unscored> all = backlog.unscored();
  if (all.empty()) {
    return false;
  }
  spdlog::info("computing {} from the estimates of {} stored outcomes",
               fmt::join(all.front().metrics, ", "), all.size());
  const auto lacks_of = [&](const store::Entry& entry) {
    const auto found = std::ranges::lower_bound(all, &entry, {}, &Backlog::Unscored::entry);
    return found != all.end() && found->entry == &entry ? &*found : nullptr;
  };

  using std::chrono::steady_clock;
  const steady_clock::time_point began = steady_clock::now();
  steady_clock::time_point saved = began;
  Progress progress(std::ssize(all), 0);
  std::int64_t done = 0;
  std::int64_t failed = 0;
  std::string first_failure;
  std::vector<store::Packed> finished;
  tbb::task_arena arena(static_cast<int>(master.own_threads()));
  const auto score = [&](std::span<const StoredOutcome> some) {
    std::vector<store::Packed> packed(some.size());
    arena.execute([&] {
      tbb::parallel_for(std::size_t{0}, some.size(), [&](std::size_t k) {
        try {
          packed[k] = scores_of(job, catalog, some[k]);
        } catch (const std::runtime_error& error) {
          packed[k].listing.failure =
              task_name(catalog, some[k].lacks->entry->key) + ": " + error.what();
        }
      });
    });
    for (store::Packed& one : packed) {
      if (one.listing.failure.empty()) {
        finished.push_back(std::move(one));
      } else if (failed++ == 0) {
        first_failure = one.listing.failure;
      }
    }
    if (steady_clock::now() - saved >= Seconds(options.checkpoint_seconds)) {
      master.save(std::exchange(finished, {}));
      saved = steady_clock::now();
    }
    progress.count(done += std::ssize(some), failed);
    progress.show([&] {
      return Seconds(steady_clock::now() - began).count() / done * (std::ssize(all) - done);
    });
  };

  const store::Directory directory{options.directory};
  store::OutcomeReader reader(directory, catalog);
  try {
    for (std::size_t next = 0; next < catalog.entries.size() && !stop_flag();) {
      std::vector<StoredOutcome> stored;
      for (Tables& tables : reader.read_from(next, lacks_of)) {
        if (const store::Entry& entry = catalog.entries[next++]; !tables.empty()) {
          stored.push_back({lacks_of(entry), std::move(tables)});
        }
      }
      const std::size_t step = kOutcomesPerThread * master.own_threads();
      for (std::size_t first = 0; first < stored.size(); first += step) {
        score(std::span(stored).subspan(first, std::min(step, stored.size() - first)));
      }
    }
  } catch (const Interrupted&) {
    // What is finished is saved below.
  }
  master.save(std::move(finished));
  set_aside(directory, reader.damaged());
  if (failed > 0 && !stop_flag()) {
    throw std::runtime_error(
        fmt::format("the metrics of {} outcomes could not be computed; run the same command to try "
                    "them again. The first failure is {}",
                    failed, first_failure));
  }
  return true;
}

}  // namespace eagl::runner
