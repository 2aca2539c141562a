#include <spdlog/spdlog.h>

#include <memory>

#include "analysis/table.hpp"
#include "cli/results_input.hpp"
#include "jobs/study/reference.hpp"

namespace eagl::cli {

Action define_compare(Command& command) {
  struct Flags {
    std::string directory;
    std::string reference;
    std::string out;
    analysis::TableOptions options;
  };
  auto flags = std::make_shared<Flags>();
  add_directory(command, flags->directory);
  command.option("REFERENCE", flags->reference,
                 "A file with model, selector, method, metric and mean, or a bundled table",
                 {.required = true});
  add_table_options(command, flags->options, flags->out);
  command.example("eagl compare out published_simulation");

  return [flags] {
    settle_format(flags->options, flags->out);
    const std::filesystem::path file = results_file(flags->directory);
    require_distinct(flags->out, file);
    if (std::error_code absent; std::filesystem::equivalent(flags->out, flags->reference, absent)) {
      throw std::invalid_argument("--out would replace the reference; name another file");
    }
    const analysis::Results results = open_results(file);
    const Table reference = jobs::read_reference(flags->reference);
    write_output(flags->out, [&](std::ostream& out) {
      for (const std::string& note :
           analysis::write_comparison(out, results, flags->reference, reference, flags->options)) {
        spdlog::warn("{}", note);
      }
    });
    return finish_output(results, flags->options.format == "csv" || !flags->out.empty());
  };
}

}  // namespace eagl::cli
