#include "io/formats/opening.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <system_error>
#include <utility>

#include "core/notes/suggestion.hpp"
#include "host/host.hpp"

namespace eagl::io {

void Opening::refuse(const std::string& problem) const {
  throw std::invalid_argument(fmt::format("{}: {}", source, problem));
}

void Opening::refuse_broken(std::string_view format, std::string_view state,
                            std::string_view detail) const {
  refuse(fmt::format("the {} data are {}{}; copy the file again", format, state,
                     detail.empty() ? "" : fmt::format(" ({})", cut_short(detail, 120))));
}

void Opening::check_expansion(std::string_view format, double unpacked, double packed) const {
  const Limits& limits = options.limits;
  if (unpacked > limits.line_bytes && unpacked >= packed * limits.expansion) {
    refuse(fmt::format(
        "the {} data expand to more than {} times their compressed size, which is the limit; {}",
        format, limits.expansion,
        format == "workbook" || format == "SPSS" || format == "SAS" || format == "R"
            ? "save the table as CSV"
            : "decompress the file first"));
  }
}

void Opening::check_promise(std::string_view format, const Bytes& bytes, double promised) const {
  if (const auto size = bytes.size(); size && promised > static_cast<double>(*size)) {
    refuse_broken(format, "cut short");
  }
  if (file_size) {
    check_expansion(format, promised, static_cast<double>(*file_size));
  }
}

void Opening::check_memory(double bytes) const {
  // Finding out takes longer than reading a small file.
  if (bytes < (1 << 22)) {
    return;
  }
  if (const double memory = host::available_memory(); bytes > memory) {
    refuse(fmt::format("the table needs {}, more than the {} of memory available",
                       format_bytes(bytes), format_bytes(memory)));
  }
}

void Opening::refuse_layout_options(std::string_view what) const {
  const Format& format = options.format;
  const std::pair<const char*, bool> uses[] = {{"skip", format.skip.value_or(0) > 0},
                                               {"table", format.table.value_or(1) > 1}};
  for (const auto& [option, used] : uses) {
    if (used) {
      refuse(fmt::format("{} does not apply to {}; leave it out", spell(option), what));
    }
  }
}

void Opening::take_rows_as_genes() {
  if (!std::exchange(options.transpose, true)) {
    notes.emplace_back("the matrix has a gene in each row, so its rows are read as the variables");
  }
}

std::string Opening::spell(const std::string& option) const {
  return options.spelling ? options.spelling({option}) : option;
}

void Opening::note_choice(std::string_view kind, const std::string& chosen,
                          const std::vector<std::string>& others) {
  if (!others.empty()) {
    choice = fmt::format("read the {} {}, and not {}{}", kind, quote(chosen), list_names(others),
                         advice(options.spelling, {{"sheet", "NAME"}}, "to read another"));
    notes.push_back(choice);
  }
}

void Opening::refuse_choice(std::string_view kind, const std::vector<std::string>& names) const {
  const std::string& sheet = options.format.sheet;
  if (sheet.empty()) {
    refuse(fmt::format("it is unclear which to read of the {}s {}{}", kind, list_names(names),
                       options.spelling ? advice(options.spelling, {{"sheet", "NAME"}})
                                        : "; save it as a file of its own"));
  }
  const std::string nearest = nearest_name(sheet, names);
  refuse(fmt::format("there is no {} {}; {}", kind, quote(sheet),
                     nearest.empty() ? "it has " + list_names(names)
                                     : fmt::format("did you mean {}?", quote(nearest))));
}

Seekable::Seekable(Bytes& bytes, const Opening& opening) {
  if (const auto size = bytes.size()) {
    path_ = bytes.source();
    size_ = *size;
    return;
  }

  const char* chosen = std::getenv("TMPDIR");
  const std::string folder = chosen != nullptr && *chosen != 0 ? chosen : "/tmp";
  const auto refuse_copy = [&] {
    opening.refuse(
        fmt::format("cannot keep a temporary copy in {}: {}; set TMPDIR to another folder", folder,
                    std::generic_category().message(errno)));
  };
  path_ = folder + "/eagl-XXXXXX";
  const int descriptor = mkstemp(path_.data());
  if (descriptor < 0) {
    refuse_copy();
  }
  close(descriptor);

  try {
    const double memory = host::available_memory();
    std::ofstream copy(path_, std::ios::binary);
    for (std::string block; bytes.append_to(block); block.clear()) {
      if ((size_ += std::ssize(block)) > memory) {
        opening.refuse(
            fmt::format("larger than the {} of memory available; save it as a plain file",
                        format_bytes(memory)));
      }
      if (!copy.write(block.data(), std::ssize(block)).flush()) {
        refuse_copy();
      }
    }
  } catch (...) {
    unlink(path_.c_str());
    throw;
  }
  temporary_ = true;
}

Seekable::~Seekable() {
  if (temporary_) {
    unlink(path_.c_str());
  }
}

}  // namespace eagl::io
