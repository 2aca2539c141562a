#include <iostream>
#include <memory>

#include "cli/results_input.hpp"
#include "io/writer.hpp"

namespace eagl::cli {

Action define_report(Command& command) {
  auto flags = std::make_shared<ResultsFlags>();
  add_directory(command, flags->directory);
  command.add(&flags->out, {.name = "--out",
                            .value = "FILE",
                            .help = "Write the page to this file",
                            .by_default = "DIR/report.html"});
  add_groups(command, flags->groups);
  command.examples = {{"Write results/report.html", "eagl report results"},
                      {"Colour the nodes of a fit by the scale of each item",
                       "eagl report network --groups scales.csv"}};

  return [flags] {
    const std::filesystem::path file = results_file(flags->directory, flags->out);
    const analysis::Results results = open_results(file);
    const std::string page =
        flags->out.empty() ? (file.parent_path() / "report.html").string() : flags->out;
    io::write_file(page, to_html(page_of(results, flags->groups), results));
    std::cout << page << '\n';
    return finish_output(results, true);
  };
}

}  // namespace eagl::cli
