#include "analysis/table.hpp"

#include <iostream>
#include <memory>

#include "cli/results_input.hpp"

namespace eagl::cli {

Action define_table(Command& command) {
  auto directory = std::make_shared<std::string>();
  auto options = std::make_shared<analysis::TableOptions>();
  add_directory(command, *directory);
  add_table_options(command, *options);
  command.flag("--mcse", options->mcse,
               "Show Monte Carlo standard errors, not standard deviations");
  command.option("--against", options->against,
                 "Paired differences from this method, and who wins where", {});
  command.example("eagl table out --format latex --selectors cv");
  command.example("eagl table out --against glasso --methods eagl");

  return [directory, options] {
    const analysis::Results results = open_results(results_file(*directory));
    analysis::write_table(std::cout, results, *options);
    return finish_output(results, options->format == "csv");
  };
}

}  // namespace eagl::cli
