#include <fmt/format.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <stdexcept>

#include "cli/command.hpp"
#include "core/notes/suggestion.hpp"
#include "jobs/study/source.hpp"

namespace eagl::cli {
namespace {

struct InitFlags {
  std::string file = "study.toml";
  std::string from;
};

std::string_view study_text(const std::string& from) {
  if (from.empty()) {
    return jobs::study_template();
  }
  if (const auto text = jobs::bundled_file(from + ".toml")) {
    return *text;
  }
  throw std::invalid_argument("--from: " +
                              unknown_name("bundled study", from, jobs::bundled_names(".toml")));
}

int init(const InitFlags& flags) {
  const std::string_view text = study_text(flags.from);
  std::FILE* file = std::fopen(flags.file.c_str(), "wx");
  if (file == nullptr) {
    throw std::invalid_argument(
        fmt::format("cannot create {}: {}; name a new file, as in `eagl "
                    "init other.toml`",
                    flags.file, std::strerror(errno)));
  }

  const bool written = std::fwrite(text.data(), 1, text.size(), file) == text.size();
  if (std::fclose(file) != 0 || !written) {
    const std::string reason = std::strerror(errno);
    std::remove(flags.file.c_str());
    throw std::runtime_error(fmt::format("cannot write {}: {}", flags.file, reason));
  }
  fmt::print("Wrote {0}. Edit it, then: eagl run {0} --out results\n", flags.file);
  return kComplete;
}

}  // namespace

Action define_init(Command& command) {
  auto flags = std::make_shared<InitFlags>();
  command.option("FILE", flags->file, "The new study file (default study.toml)", {});
  command.option("--from", flags->from, "Start from a bundled study, such as paper or sp500", {});
  command.example("eagl init study.toml");
  return [flags] { return init(*flags); };
}

}  // namespace eagl::cli
