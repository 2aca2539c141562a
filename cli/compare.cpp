#include <iostream>
#include <memory>

#include "analysis/table.hpp"
#include "cli/results_input.hpp"
#include "jobs/study/reference.hpp"

namespace eagl::cli {

Action define_compare(Command& command) {
  struct Flags {
    std::string directory;
    std::string reference;
    analysis::TableOptions options;
  };
  auto flags = std::make_shared<Flags>();
  add_directory(command, flags->directory);
  command.option("REFERENCE", flags->reference,
                 "A file with model, selector, method, metric and mean, or a bundled table",
                 {.required = true});
  add_table_options(command, flags->options);
  command.example("eagl compare out published_simulation");

  return [flags] {
    const analysis::Results results = open_results(results_file(flags->directory));
    analysis::write_comparison(std::cout, results, flags->reference,
                               jobs::read_reference(flags->reference), flags->options);
    return finish_output(results, flags->options.format == "csv");
  };
}

}  // namespace eagl::cli
