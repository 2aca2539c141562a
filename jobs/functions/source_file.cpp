#include "jobs/functions/source_file.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <stdexcept>

#include "io/writer.hpp"

namespace eagl::jobs {
namespace {

namespace fs = std::filesystem;

constexpr std::uintmax_t kLargestSource = 10'000'000;

std::string read_source(const fs::path& path) {
  std::error_code error;
  const std::uintmax_t size = fs::file_size(path, error);
  if (error || size > kLargestSource) {
    throw std::invalid_argument(fmt::format("cannot read {}: {}", path.string(),
                                            error ? error.message() : "it is over 10 MB"));
  }
  std::string text(size, '\0');
  if (!std::ifstream(path, std::ios::binary).read(text.data(), std::ssize(text))) {
    throw std::invalid_argument(
        fmt::format("cannot read {}: {}", path.string(), std::strerror(errno)));
  }
  if (text.find('\0') != std::string::npos) {
    throw std::invalid_argument(path.string() + " is not plain text; save it as UTF-8");
  }

  // Neither a byte order mark nor Windows' line ends make it another program.
  std::string plain;
  for (std::size_t k = text.starts_with("\xef\xbb\xbf") ? 3 : 0; k < text.size(); ++k) {
    if (text[k] != '\r' || text[k + 1] != '\n') {
      plain += text[k];
    }
  }
  return plain;
}

// Adds the files that `text` reads from the folder, and those that they read.
void add_companions(const std::string& text, const SourceFile& file,
                    std::map<std::string, std::string>& companions) {
  for (const std::string& name : files_named(text, file.language)) {
    const fs::path relative = fs::path(name).lexically_normal();
    std::error_code absent;
    if (!fs::is_regular_file(file.folder() / relative, absent) || relative.is_absolute() ||
        *relative.begin() == ".." || relative == file.path.filename() ||
        companions.contains(relative)) {
      continue;
    }
    const auto known = file.companions.find(relative);
    const std::string& own = companions[relative] =
        known != file.companions.end() ? known->second : read_source(file.folder() / relative);
    add_companions(own, file, companions);
  }
}

}  // namespace

fs::path SourceFile::folder() const {
  return fs::absolute(path).parent_path();
}

SourceFile read_source_file(const fs::path& path, Language language) {
  SourceFile file{.language = language, .path = path, .text = read_source(path)};
  std::map<std::string, std::string> companions;
  add_companions(file.text, file, companions);
  file.companions = std::move(companions);
  return file;
}

std::string fingerprint(const SourceFile& file, const std::string& function, Extent extent) {
  const std::string behind = text_behind(file.text, file.language, function, extent);
  std::map<std::string, std::string> companions;
  add_companions(behind, file, companions);

  XXH64_hash_t hash = XXH64(behind.data(), behind.size(), 0);
  for (const auto& [name, text] : companions) {
    hash = XXH64(text.data(), text.size(), hash);
  }
  return fmt::format("{}() with hash {:016x}", function, hash);
}

void copy_source_file(const SourceFile& file, const fs::path& folder) {
  std::map<std::string, std::string> texts = file.companions;
  texts[file.path.filename()] = file.text;
  for (const auto& named : texts) {
    const fs::path copy = folder / named.first;
    fs::create_directories(copy.parent_path());
    io::write_file(copy, [&](std::ostream& out) { out << named.second; });
  }
}

}  // namespace eagl::jobs
