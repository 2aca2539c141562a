#include "analysis/study/table.hpp"

#include <spdlog/spdlog.h>

#include <memory>

#include "cli/results_input.hpp"

namespace eagl::cli {

Action define_table(Command& command) {
  auto flags = std::make_shared<TableFlags>();
  add_directory(command, flags->directory);
  flags->declare(command);
  command.option("--rows", flags->options.rows,
                 "Put these down the side of one table: n, p, model, selector or a swept option",
                 {.comma_separated = true});
  command.option("--pool", flags->options.pool, "Average over these: n, p, model or a swept option",
                 {.comma_separated = true});
  command.flag("--median", flags->options.median,
               "Show medians and interquartile ranges, not means");
  command.option("--digits", flags->options.digits,
                 "Digits after the decimal point; CSV keeps all");
  command.flag("--mcse", flags->options.mcse,
               "Show Monte Carlo standard errors, not standard deviations");
  command.option("--against", flags->options.against,
                 "Paired differences from this method, and who wins where", {});
  command.example("eagl table out --format latex --selectors cv");
  command.example("eagl table out --rows model,n,p --metrics kll --out table.tex");
  command.example("eagl table out --against glasso --methods eagl");

  return [flags] {
    flags->settle_format();
    const analysis::Results results = open_results(results_file(flags->directory, flags->out));
    write_output(flags->out,
                 [&](std::ostream& out) { analysis::write_table(out, results, flags->options); });
    if (const std::string note = results.uncertified();
        flags->options.format == "csv" && !note.empty()) {
      spdlog::info("{}", note);
    }
    return finish_output(results, flags->options.format == "csv" || !flags->out.empty(),
                         {flags->options.filter});
  };
}

}  // namespace eagl::cli
