#include <memory>

#include "analysis/study/table.hpp"
#include "cli/results_input.hpp"
#include "jobs/study/reference.hpp"

namespace eagl::cli {

Action define_compare(Command& command) {
  struct Flags : TableFlags {
    std::string reference;
  };
  auto flags = std::make_shared<Flags>();
  add_directory(command, flags->directory);
  command.option("REFERENCE", flags->reference,
                 "A file with model, selector, method, metric and mean, or a bundled table",
                 {.required = true});
  flags->declare(command);
  command.example("eagl compare out published_simulation");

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
