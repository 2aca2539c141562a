#include "analysis/study/table.hpp"

#include <spdlog/spdlog.h>

#include <memory>

#include "cli/results_input.hpp"

namespace eagl::cli {

Action define_table(Command& command) {
  auto flags = std::make_shared<TableFlags>();
  add_directory(command, flags->directory);
  flags->declare(command, Shown::common);
  command.heading = "Layout and statistics";
  command.add(&flags->options.rows,
              {.name = "--rows",
               .value = "NAME,...",
               .help = "Make one table with these down the side: model, selector, n, p, or an "
                       "option that has several values in the study",
               .suggestions = {"model", "selector", "n", "p"},
               .shown = Shown::common});
  command.add(
      &flags->options.pool,
      {.name = "--pool",
       .value = "NAME,...",
       .help = "Average over these: model, n, p, or an option that has several values in the study",
       .suggestions = {"model", "n", "p"}});
  command.add(&flags->options.against, {.name = "--against",
                                        .value = "METHOD",
                                        .help = "Show each method's paired differences from this "
                                                "method, and count its wins, losses and ties",
                                        .shown = Shown::common});
  command.add(
      &flags->options.median,
      {.name = "--median",
       .help = "Show medians and interquartile ranges instead of means and standard deviations"});
  command.add(&flags->options.mcse,
              {.name = "--mcse",
               .help = "Show Monte Carlo standard errors instead of standard deviations"});
  command.add(
      &flags->options.digits,
      {.name = "--digits",
       .value = "N",
       .help = "Show this many digits after the decimal point. CSV always keeps every digit"});
  command.examples = {
      {"Print the mean of each metric for each method", "eagl table results"},
      {"Write one LaTeX table of the Kullback-Leibler loss, by model and sample size",
       "eagl table results --rows model,n --metrics kll --out table.tex"},
      {"See where each method beats the graphical lasso", "eagl table results --against glasso"}};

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
