#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "jobs/functions/outline.hpp"

namespace eagl::jobs {

// A user's file as it was when the study was read. That text is what runs, whatever is edited
// later.
struct SourceFile {
  Language language = Language::python;
  std::filesystem::path path;
  std::string text;

  // The files of its folder that it imports or sources, directly or not, by relative path.
  std::map<std::string, std::string> companions;

  std::filesystem::path folder() const;  // absolute
};

// Throws std::invalid_argument.
SourceFile read_source_file(const std::filesystem::path& path, Language language);

// Differs whenever an edit could change what the function gives. Stores hold it.
std::string fingerprint(const SourceFile& file, const std::string& function, Extent extent);

// Writes the file and its companions into `folder`, under their own names.
void copy_source_file(const SourceFile& file, const std::filesystem::path& folder);

}  // namespace eagl::jobs
