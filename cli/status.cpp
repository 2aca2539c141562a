#include "runner/status.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>
#include <memory>
#include <numeric>
#include <set>
#include <sstream>

#include "cli/study_flags.hpp"
#include "jobs/study/document.hpp"
#include "runner/progress.hpp"
#include "slurm/shell.hpp"

namespace eagl::cli {
namespace {

using runner::Status;

constexpr std::size_t kFailuresShown = 20;
constexpr std::size_t kTracebacksShown = 3;
constexpr std::size_t kRanksShown = 32;

const char* state_of(const Status& status) {
  if (!status.runs.empty()) {
    return "running";
  }
  return status.total.done < status.total.planned ? "partial" : "complete";
}

std::string rerun_command(const Status::Failure& failure) {
  return failure.command.empty() ? ""
                                 : fmt::format("eagl run {} --task {}", failure.command,
                                               slurm::shell_word(failure.task));
}

void print_counts(const Status& status) {
  std::size_t width = std::string_view("method").size();
  for (const auto& [setting, counts] : status.settings) {
    width = std::max(width, setting.model.size());
  }
  for (const Status::Method& method : status.methods) {
    width = std::max(width, method.name.size());
  }
  const auto row = [&](const auto& model, const auto&... cells) {
    fmt::print("{:<{}}", model, width);
    (fmt::print(" {:>8}", cells), ...);
    fmt::print("\n");
  };

  row("model", "n", "p", "done", "pending", "failed");
  for (const auto& [setting, counts] : status.settings) {
    row(setting.model, setting.n, setting.p, counts.done, counts.planned - counts.done,
        counts.failed);
  }

  fmt::print("\n");
  row("method", "done", "pending", "failed", "mean time", "warned");
  for (const auto& [name, counts, seconds, warned] : status.methods) {
    row(name, counts.done, counts.planned - counts.done, counts.failed,
        counts.done > 0 ? fmt::format("{:.3g} s", seconds / counts.done) : "", warned);
  }
}

// Of many ranks, it shows those in trouble and then those with the oldest tasks.
void print_ranks(const std::vector<store::Activity>& ranks) {
  std::vector<std::size_t> shown(ranks.size());
  std::iota(shown.begin(), shown.end(), 0);
  std::ranges::stable_sort(shown, std::greater(), [&](std::size_t rank) {
    const std::string& state = ranks[rank].state;
    return std::tuple(state != "working" && state != "idle", state != "idle", ranks[rank].seconds);
  });
  shown.erase(std::ranges::next(shown.begin(), kRanksShown, shown.end()), shown.end());
  std::ranges::sort(shown);

  for (const std::size_t rank : shown) {
    const store::Activity& one = ranks[rank];
    fmt::print("  rank {} on {}: {} for {}\n", rank, one.host,
               one.task.empty() ? one.state : one.task, runner::duration_text(one.seconds));
  }
  if (ranks.size() > shown.size()) {
    fmt::print("  and {} more, which --json lists\n", ranks.size() - shown.size());
  }
}

void print_failures(const Status& status) {
  if (status.failures.empty()) {
    return;
  }
  fmt::print("\nFailed:\n");
  std::set<std::string> tracebacks;
  for (std::size_t index = 0; index < std::min(status.failures.size(), kFailuresShown); ++index) {
    std::istringstream reason(status.failures[index].reason);
    std::string line;
    std::getline(reason, line);
    const Status::Failure& failure = status.failures[index];
    fmt::print("  {}: {} (rank {} on {})\n", failure.task, line, failure.rank, failure.host);

    const std::string traceback(std::istreambuf_iterator<char>(reason), {});
    if (!traceback.empty() && tracebacks.size() < kTracebacksShown &&
        tracebacks.insert(traceback).second) {
      for (std::istringstream lines(traceback); std::getline(lines, line);) {
        fmt::print("      {}\n", line);
      }
    }
  }
  if (status.failures.size() > kFailuresShown) {
    fmt::print("  and {} more, which --json lists\n", status.failures.size() - kFailuresShown);
  }
  if (const std::string command = rerun_command(status.failures.front()); !command.empty()) {
    fmt::print("To see every solve of one: {}\n", command);
  }
}

void print_text(const Status& status, const std::string& directory) {
  const Status::Counts& total = status.total;
  fmt::print("{}: {} of {} outcomes done, {} pending, {} failed\n\n", state_of(status), total.done,
             total.planned, total.planned - total.done, total.failed);
  print_counts(status);
  print_failures(status);
  fmt::print("\n");

  for (const store::Damage& damage : status.damaged) {
    fmt::print("Damaged: {} ({})\n", damage.file.string(), damage.reason);
  }
  for (const store::Claimant& run : status.runs) {
    fmt::print("At work: process {} on {}{}\n", run.process, run.host,
               run.shards > 1 ? fmt::format(", shard {}/{}", run.shard, run.shards) : "");
    print_ranks(run.ranks);
  }
  if (!status.sick_hosts.empty()) {
    fmt::print("Hosts that were silent or set aside: {}\n", fmt::join(status.sick_hosts, ", "));
  }
  if (status.seconds_left >= 0) {
    fmt::print("Time left: about {}\n", runner::duration_text(status.seconds_left));
  } else if (total.done < total.planned) {
    fmt::print("Time left: about {} on one core\n",
               runner::duration_text(status.core_seconds_left));
  }

  if (status.merged == total.done && !status.outdated) {
    fmt::print("results.h5 holds all that is done\n");
  } else {
    fmt::print("results.h5 holds {} outcomes. To update it: eagl merge {}\n",
               std::max<std::int64_t>(status.merged, 0), slurm::shell_word(directory));
  }
}

// The escapes that we write in TOML are JSON's too.
std::string json_text(std::string_view text) {
  return jobs::to_toml(jobs::text_value(text));
}

std::string json_counts(const Status::Counts& counts, std::string_view separator) {
  return fmt::format(R"("planned": {1}{0}"done": {2}{0}"pending": {3}{0}"failed": {4})", separator,
                     counts.planned, counts.done, counts.planned - counts.done, counts.failed);
}

// `members` gives the inside of one item's object.
template <typename Item, typename Members>
std::string json_list(const std::vector<Item>& items, const Members& members) {
  std::string json = "[";
  for (const Item& item : items) {
    json += fmt::format("{}\n    {{{}}}", json.size() > 1 ? "," : "", members(item));
  }
  return json + (items.empty() ? "]" : "\n  ]");
}

// The job scripts read "done" and "complete" from lines of their own.
void print_json(const Status& status) {
  const auto setting = [](const auto& item) {
    return fmt::format(R"("model": {}, "n": {}, "p": {}, {})", json_text(item.first.model),
                       item.first.n, item.first.p, json_counts(item.second, ", "));
  };
  const auto failure = [](const Status::Failure& item) {
    return fmt::format(R"("task": {}, "reason": {}, "rerun": {}, "host": {}, "rank": {})",
                       json_text(item.task), json_text(item.reason), json_text(rerun_command(item)),
                       json_text(item.host), item.rank);
  };
  const auto method = [](const Status::Method& item) {
    return fmt::format(R"("method": {}, {}, "seconds": {}, "warned": {})", json_text(item.name),
                       json_counts(item.counts, ", "), item.seconds, item.warned);
  };
  Strings ranks;
  for (const store::Claimant& claimant : status.runs) {
    for (std::size_t rank = 0; rank < claimant.ranks.size(); ++rank) {
      const store::Activity& one = claimant.ranks[rank];
      ranks.push_back(fmt::format(
          R"("shard": "{}/{}", "rank": {}, "host": {}, "state": {}, "task": {}, "seconds": {:.1f})",
          claimant.shard, claimant.shards, rank, json_text(one.host), json_text(one.state),
          one.task.empty() ? "null" : json_text(one.task), one.seconds));
    }
  }
  Strings sick;
  std::ranges::transform(status.sick_hosts, std::back_inserter(sick), json_text);
  const auto run = [](const store::Claimant& item) {
    return fmt::format(R"("host": {}, "process": {}, "shard": "{}/{}")", json_text(item.host),
                       item.process, item.shard, item.shards);
  };
  const auto damage = [](const store::Damage& item) {
    return fmt::format(R"("file": {}, "reason": {})", json_text(item.file.string()),
                       json_text(item.reason));
  };
  const auto known = [](auto value) { return value < 0 ? "null" : fmt::format("{}", value); };

  const std::vector<std::string> members = {
      fmt::format(R"("state": "{}")", state_of(status)),
      fmt::format(R"("complete": {})",
                  status.total.planned > 0 && status.total.done == status.total.planned),
      json_counts(status.total, ",\n  "),
      R"("merged": )" + known(status.merged),
      R"("seconds_left": )" + known(status.seconds_left),
      fmt::format(R"("core_seconds_left": {:.1f})", status.core_seconds_left),
      R"("settings": )" + json_list(status.settings, setting),
      R"("methods": )" + json_list(status.methods, method),
      R"("failures": )" + json_list(status.failures, failure),
      R"("runs": )" + json_list(status.runs, run),
      R"("ranks": )" + json_list(ranks, std::identity()),
      fmt::format(R"("sick_hosts": [{}])", fmt::join(sick, ", ")),
      R"("damaged": )" + json_list(status.damaged, damage)};
  fmt::print("{{\n  {}\n}}\n", fmt::join(members, ",\n  "));
}

}  // namespace

Action define_status(Command& command) {
  struct Flags {
    std::string directory;
    bool json = false;
  };
  const auto flags = std::make_shared<Flags>();
  command.add(&flags->directory, run_directory_argument());
  command.add(&flags->json,
              {.name = "--json",
               .help = "Print one JSON object for a script to read, with every failure in it"});
  command.examples = {
      {"See how far a run has come, even while it is running", "eagl status results"}};

  return [flags] {
    const Status status = runner::read_status(flags->directory);
    if (flags->json) {
      print_json(status);
    } else {
      print_text(status, flags->directory);
    }
    return kComplete;
  };
}

}  // namespace eagl::cli
