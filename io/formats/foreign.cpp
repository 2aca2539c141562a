#include "io/formats/foreign.hpp"

#include <fmt/format.h>

namespace eagl::io {
namespace {

std::string shell_literal(std::string_view text) {
  std::string literal = "'";
  for (const char c : text) {
    literal += c == '\'' ? "'\\''" : std::string(1, c);
  }
  return literal + "'";
}

[[noreturn]] void refuse_format(const Foreign& format, std::string_view why,
                                const Opening& opening) {
  const auto literal =
      format.remedy.find("in a shell") != std::string_view::npos ? shell_literal : string_literal;
  const bool piped = opening.source == source_name("-");
  const std::string file =
      !opening.member.empty() ? opening.member : (piped ? "FILE" : opening.source);

  std::string remedy;
  for (std::string_view rest = format.remedy; !rest.empty();) {
    const bool in = rest.starts_with("<IN>");
    const bool out = rest.starts_with("<OUT>");
    remedy += in || out ? literal(in ? file : file + ".csv") : std::string(1, rest[0]);
    rest.remove_prefix(in || out ? rest.find('>') + 1 : 1);
  }
  throw std::invalid_argument(
      opening.member.empty()
          ? fmt::format("{} is {}, {}. {}", opening.source, format.name, why, remedy)
          : fmt::format("{} holds {}, {}, {}. Unpack it. {}", opening.source, quote(opening.member),
                        format.name, why, remedy));
}

}  // namespace

std::string string_literal(std::string_view text) {
  std::string literal = "\"";
  for (const char c : text) {
    literal += c == '"' || c == '\\' ? "\\" : "";
    literal += c;
  }
  return literal + '"';
}

void refuse_foreign(const Foreign& format, const Opening& opening) {
  refuse_format(format, "which eagl does not read", opening);
}

void refuse_without(std::string_view library, const Foreign& format, const Opening& opening) {
  refuse_format(format,
                fmt::format("which this eagl cannot read: it was built without {}", library),
                opening);
}

}  // namespace eagl::io
