#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <memory>

#include "cli/command.hpp"
#include "cli/fit_output.hpp"
#include "cli/results_input.hpp"
#include "cli/study_flags.hpp"
#include "runner/resources.hpp"
#include "runner/signals.hpp"
#include "runner/status.hpp"
#include "store/reader.hpp"

namespace eagl::cli {

Action define_merge(Command& command) {
  const auto directory = std::make_shared<std::string>();
  command.add(directory.get(), run_directory_argument());
  command.examples = {{"Collect the parts of a run, or what an unfinished run has saved so far",
                       "eagl merge results"}};

  return [directory] {
    runner::handle_signals(runner::OnSignal::stop);
    const auto merged = runner::merge_directory(*directory);
    runner::handle_signals(runner::OnSignal::exit);
    if (!merged) {
      spdlog::warn("interrupted. Run the same command again to resume");
      return kInterrupted;
    }
    const runner::Status::Counts& counts = *merged;
    const std::filesystem::path results = store::Directory{*directory}.results();
    fmt::print("{} is {}: {} of {} outcomes, {} failed\n", results.string(),
               counts.done < counts.planned ? "partial" : "complete", counts.done, counts.planned,
               counts.failed);
    if (counts.done == counts.planned && counts.failed < counts.done &&
        store::Reader(results).attributes()["kind"] == "fit") {
      publish_fit(results, runner::threads_alone({}));
    }
    refresh_report(results);
    return counts.failed > 0 ? kWorkFailed : kComplete;
  };
}

}  // namespace eagl::cli
