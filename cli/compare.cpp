#include <memory>

#include "analysis/study/table.hpp"
#include "cli/results_input.hpp"
#include "jobs/study/reference.hpp"
#include "jobs/study/source.hpp"

namespace eagl::cli {

Action define_compare(Command& command) {
  struct Flags : TableFlags {
    std::string reference;
  };
  auto flags = std::make_shared<Flags>();
  add_directory(command, flags->directory);
  command.add(&flags->reference,
              {.name = "REFERENCE",
               .value = "FILE",
               .help = "Give a CSV file with the columns model, selector, method, metric and mean, "
                       "or the name of a table that comes with eagl, such as published_simulation",
               .suggestions = jobs::bundled_names(".csv")});
  flags->declare(command, Shown::in_full_help);
  command.examples = {{"Run a small part of the simulation in the paper on EAGL",
                       "eagl run paper --models 1 --methods eagl --set replications=2 --out trial"},
                      {"Compare its results with those that the paper reports",
                       "eagl compare trial published_simulation"}};

  return [flags] {
    flags->settle_format();
    const std::filesystem::path file = results_file(flags->directory, flags->out);
    spare(flags->reference, flags->out, "--out would replace the reference");
    const analysis::Results results = open_results(file);
    const Table reference = jobs::read_reference(flags->reference);
    write_output(flags->out, [&](std::ostream& out) {
      log_warnings(write_comparison(out, results, flags->reference, reference, flags->options));
    });
    return finish_output(results, flags->options.format == "csv" || !flags->out.empty(),
                         {flags->options.filter});
  };
}

}  // namespace eagl::cli
