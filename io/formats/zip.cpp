#include "io/formats/zip.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <clocale>

#include "io/formats/foreign.hpp"
#include "io/formats/libarchive.hpp"
#include "io/formats/text_cells.hpp"

namespace eagl::io {
namespace {

std::string_view base_name(std::string_view name) {
  return name.substr(name.rfind('/') + 1);
}

// What macOS and Windows add to an archive.
bool is_litter(const std::string& name) {
  return name.starts_with("__MACOSX/") || base_name(name).starts_with('.') ||
         base_name(name) == "Thumbs.db";
}

bool is_prose(const std::string& name) {
  const std::string base = lower_case(base_name(name));
  const auto starts = [&](const char* word) { return base.starts_with(word); };
  const auto ends = [&](const char* word) { return base.ends_with(word); };
  return std::ranges::any_of(std::array{"readme", "license", "licence", "citation"}, starts) ||
         std::ranges::any_of(std::array{".pdf", ".doc", ".docx", ".md", ".htm", ".html"}, ends);
}

void refuse_zipped_formats(const Zip& zip, const Opening& opening) {
  if (zip.has("xl/workbook.bin")) {
    refuse_foreign(foreign::kXlsb, opening);
  }
  if (zip.has("mimetype") && zip.has("content.xml")) {
    const bool sheets = Bytes("", zip.open("mimetype")).start().find("spreadsheet") < 100;
    refuse_foreign(sheets ? foreign::kOds : foreign::kDocument, opening);
  }
  if (zip.has("word/document.xml") || zip.has("ppt/presentation.xml")) {
    refuse_foreign(foreign::kDocument, opening);
  }
  if (zip.has("format.npy") && zip.has("shape.npy") && zip.has("data.npy")) {
    refuse_foreign(foreign::kSparseNpz, opening);
  }
}

}  // namespace

#ifdef EAGL_HAS_LIBARCHIVE

constexpr std::size_t kMostMembers = 100'000;

struct Zip::State {
  State(Bytes& bytes, const Bytes& file, const Opening& shared)
      : copy(bytes, shared), packed(file.size().value_or(file.pulled())), opening(shared) {}

  Archive open() const {
    Archive reader = new_archive();
    archive_read_support_format_zip_seekable(reader.get());
    if (archive_read_open_filename(reader.get(), copy.path().c_str(), 1 << 16) != ARCHIVE_OK) {
      opening.refuse_broken("workbook or zip", "cut short or damaged", "no directory at the end");
    }
    return reader;
  }

  // Moves on to the next file and names it, or returns null.
  archive_entry* next(const Archive& reader, std::string& name) const {
    // libarchive drops a name that the thread's locale cannot spell.
    static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    archive_entry* entry = nullptr;
    int status = ARCHIVE_OK;
    do {
      const locale_t before = uselocale(utf8);
      status = archive_read_next_header(reader.get(), &entry);
      const char* spelled =
          status == ARCHIVE_OK || status == ARCHIVE_WARN ? archive_entry_pathname(entry) : nullptr;
      uselocale(before);
      check_archive(status == ARCHIVE_WARN ? 0 : status, reader, format, opening);
      name = spelled == nullptr ? "?" : as_name(spelled);
    } while (status != ARCHIVE_EOF && archive_entry_filetype(entry) != AE_IFREG);
    return status == ARCHIVE_EOF ? nullptr : entry;
  }

  Seekable copy;
  double packed;
  double produced = 0;
  const char* format = "zip";
  const Opening& opening;
};

Zip::Zip(Bytes& bytes, const Bytes& file, const Opening& opening)
    : state_(std::make_shared<State>(bytes, file, opening)), packed_size_(state_->packed) {
  const Archive reader = state_->open();
  for (std::string name; state_->next(reader, name) != nullptr;) {
    if (names_.size() == kMostMembers) {
      opening.refuse(fmt::format("more files than the limit of {}; unpack it", kMostMembers));
    }
    names_.push_back(name);
  }
  state_->format = usual_workbook().empty() ? "zip" : "workbook";
}

Bytes::Pull Zip::open(const std::string& name) const {
  const auto reader = std::make_shared<Archive>(state_->open());
  const Opening& opening = state_->opening;
  archive_entry* entry = nullptr;
  for (std::string found; entry == nullptr || found != name;) {
    entry = state_->next(*reader, found);
    if (entry == nullptr) {
      opening.refuse_broken(state_->format, "damaged", "no part " + quote(name));
    }
  }
  if (archive_entry_is_encrypted(entry) != 0) {
    opening.refuse(quote(name) + " has a password; unpack it first");
  }
  opening.check_expansion(state_->format, static_cast<double>(archive_entry_size(entry)),
                          state_->packed);

  return [state = state_, reader](char* out, std::size_t size) {
    const la_ssize_t count =
        archive_read_data(reader->get(), out, std::min<std::size_t>(size, 1 << 20));
    const char* detail = count < 0 ? archive_error_string(reader->get()) : nullptr;
    if (detail != nullptr && std::string_view(detail).starts_with("Unsupported ZIP compression")) {
      state->opening.refuse(fmt::format("{}; unpack it first", detail));
    }
    check_archive(count, *reader, state->format, state->opening);
    state->produced += static_cast<double>(count);
    state->opening.check_expansion(state->format, state->produced, state->packed);
    return static_cast<std::size_t>(count);
  };
}

#else

Zip::Zip(Bytes& /*bytes*/, const Bytes& /*file*/, const Opening& opening) {
  refuse_without("libarchive", foreign::kZip, opening);
}

// No object can exist to call it on.
Bytes::Pull Zip::open(const std::string& /*name*/) const {
  return nullptr;
}

#endif

bool Zip::has(const std::string& name) const {
  return std::ranges::find(names_, name) != names_.end();
}

std::string Zip::find_part(const std::string& part) const {
  const std::string lower = lower_case(part);
  const auto found = std::ranges::find_if(names_, [&](const std::string& name) {
    return name.size() == lower.size() && lower_case(name) == lower;
  });
  return has(part) ? part : (found == names_.end() ? "" : *found);
}

std::string Zip::usual_workbook() const {
  const std::string part = find_part("xl/workbook.xml");
  return part.empty() ? find_part("workbook.xml") : part;
}

std::string choose_member(const Zip& zip, Opening& opening) {
  refuse_zipped_formats(zip, opening);
  std::vector<std::string> names = zip.names();
  std::erase_if(names, is_litter);
  if (names.empty()) {
    opening.refuse("the archive holds no file");
  }

  std::string& sheet = opening.options.format.sheet;
  for (const std::string& name : names) {
    if (name == sheet || name == sheet + ".npy" || sheet.starts_with(name + '/')) {
      sheet.erase(0, name.size() + 1);
      return name;
    }
  }

  std::vector<std::string> tables = names;
  if (names.size() > 1) {
    std::erase_if(tables, is_prose);
  }
  if (tables.size() != 1) {
    opening.refuse_choice("file", tables.empty() ? names : tables);
  }
  std::erase(names, tables[0]);
  opening.note_choice("file", tables[0], names);
  return tables[0];
}

}  // namespace eagl::io
