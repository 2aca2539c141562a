#include <iostream>
#include <memory>

#include "cli/results_input.hpp"
#include "io/writer.hpp"

namespace eagl::cli {

Action define_report(Command& command) {
  auto flags = std::make_shared<ResultsFlags>();
  add_directory(command, flags->directory);
  add_groups(command, flags->groups);
  command.option("--out", flags->out, "Write the page here, not to DIR/report.html", {});
  command.example("eagl report out");
  command.example("eagl report network --groups sectors.csv");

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
