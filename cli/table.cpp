#include "analysis/table.hpp"

#include <spdlog/spdlog.h>

#include <memory>

#include "cli/results_input.hpp"

namespace eagl::cli {

Action define_table(Command& command) {
  struct Flags {
    std::string directory;
    std::string out;
    analysis::TableOptions options;
  };
  auto flags = std::make_shared<Flags>();
  add_directory(command, flags->directory);
  add_table_options(command, flags->options, flags->out);
  command.option("--rows", flags->options.rows,
                 "Put these down the side of one table: n, p, model, selector or a swept option",
                 {.comma_separated = true});
  command.flag("--mcse", flags->options.mcse,
               "Show Monte Carlo standard errors, not standard deviations");
  command.option("--against", flags->options.against,
                 "Paired differences from this method, and who wins where", {});
  command.example("eagl table out --format latex --selectors cv");
  command.example("eagl table out --rows model,n,p --metrics kll --out table.tex");
  command.example("eagl table out --against glasso --methods eagl");

  return [flags] {
    settle_format(flags->options, flags->out);
    const std::filesystem::path file = results_file(flags->directory);
    require_distinct(flags->out, file);
    const analysis::Results results = open_results(file);
    write_output(flags->out,
                 [&](std::ostream& out) { analysis::write_table(out, results, flags->options); });
    if (const std::string note = results.uncertified();
        flags->options.format == "csv" && !note.empty()) {
      spdlog::info("{}", note);
    }
    return finish_output(results, flags->options.format == "csv" || !flags->out.empty());
  };
}

}  // namespace eagl::cli
