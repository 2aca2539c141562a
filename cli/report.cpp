#include "analysis/report.hpp"

#include <iostream>
#include <memory>

#include "cli/results_input.hpp"

namespace eagl::cli {

Action define_report(Command& command) {
  struct Flags {
    std::string directory;
    std::string groups;
    std::string out;
  };
  auto flags = std::make_shared<Flags>();
  add_directory(command, flags->directory);
  add_groups(command, flags->groups);
  command.option("--out", flags->out, "Write the page here, not to DIR/report.html", {});
  command.example("eagl report out");
  command.example("eagl report network --groups sectors.csv");

  return [flags] {
    const std::filesystem::path file = results_file(flags->directory);
    require_distinct(flags->out, file);
    const analysis::Results results = open_results(file);
    const std::string page =
        flags->out.empty() ? (file.parent_path() / "report.html").string() : flags->out;
    analysis::write_report(page, results, flags->groups);
    std::cout << page << '\n';
    return finish_output(results, true);
  };
}

}  // namespace eagl::cli
