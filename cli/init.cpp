#include <fmt/format.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>
#include <stdexcept>

#include "cli/command.hpp"
#include "core/notes/suggestion.hpp"
#include "jobs/functions/example.hpp"
#include "jobs/study/source.hpp"

namespace eagl::cli {
namespace {

struct InitFlags {
  std::string file = "study.toml";
  std::string from;
};

std::vector<std::string> starting_points() {
  std::vector<std::string> names = jobs::bundled_names(".toml");
  names.insert(names.end(), {"python", "r"});
  return names;
}

std::string_view study_text(const std::string& from) {
  if (from.empty()) {
    return jobs::study_template();
  }
  if (const auto text = jobs::bundled_file(from + ".toml")) {
    return *text;
  }
  throw std::invalid_argument("--from: " + unknown_name("bundled study", from, starting_points()));
}

void create_file(const std::string& path, std::string_view text) {
  std::FILE* file = std::fopen(path.c_str(), "wx");
  if (file == nullptr) {
    throw std::invalid_argument(
        fmt::format("cannot create {}: {}; name a new file, as in `eagl init other.toml`", path,
                    std::strerror(errno)));
  }

  const bool written = std::fwrite(text.data(), 1, text.size(), file) == text.size();
  if (std::fclose(file) != 0 || !written) {
    const std::string reason = std::strerror(errno);
    std::remove(path.c_str());
    throw std::runtime_error(fmt::format("cannot write {}: {}", path, reason));
  }
}

// Writes both files, or neither.
void init_with_functions(const std::string& study, jobs::Language language) {
  const std::filesystem::path functions =
      std::filesystem::path(study).replace_extension(language == jobs::Language::r ? "R" : "py");
  create_file(study, jobs::example_study(language, functions.filename()));
  try {
    create_file(functions, jobs::example_functions(language));
  } catch (...) {
    std::remove(study.c_str());
    throw;
  }
  fmt::print("Wrote {0} and {1}. Put your estimator in {1}, then: eagl run {0} --out results\n",
             study, functions.string());
}

int init(const InitFlags& flags) {
  if (flags.from == "python" || flags.from == "r" || flags.from == "R") {
    init_with_functions(flags.file,
                        flags.from == "python" ? jobs::Language::python : jobs::Language::r);
    return kComplete;
  }
  create_file(flags.file, study_text(flags.from));
  fmt::print("Wrote {0}. Edit it, then: eagl run {0} --out results\n", flags.file);
  return kComplete;
}

}  // namespace

Action define_init(Command& command) {
  auto flags = std::make_shared<InitFlags>();
  command.add(&flags->file, {.name = "FILE",
                             .value = "FILE",
                             .help = "Name the new study file. An existing file is never replaced",
                             .by_default = flags->file});
  command.add(
      &flags->from,
      {.name = "--from",
       .value = "NAME",
       .help = "Copy a study that comes with eagl, such as paper. With python or r, write a study "
               "of your own estimator instead, and beside it a file of functions in that language",
       .suggestions = starting_points()});
  command.examples = {{"Start a simulation study", "eagl init study.toml"},
                      {"Start a study of your own estimator, in mine.toml and mine.py",
                       "eagl init mine.toml --from python"}};
  return [flags] { return init(*flags); };
}

}  // namespace eagl::cli
