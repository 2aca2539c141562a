#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/advice.hpp"
#include "io/bytes.hpp"
#include "io/reader.hpp"

namespace eagl::io {

// A sparse or chunked matrix may take this much, however little of it the file stores.
inline constexpr double kFreeMatrixBytes = 1e9;

// What the layers of one file share while it is read.
struct Opening {
  std::string source;
  ReadOptions options;  // a layer sets the layout that it knows, and clears the sheet that it took
  bool wants_labels = false;              // in place of the codes that stand for them
  std::optional<std::int64_t> file_size;  // unless it is a pipe
  std::vector<std::string> notes;
  std::map<std::string, Declaration> declared;  // of the columns, by name
  std::string member;                           // of the archive, once one is chosen
  std::string choice;  // which part was read and how to pick another, if there are others

  // Throws "SOURCE: problem".
  [[noreturn]] void refuse(const std::string& problem) const;

  // Such as "the gzip data are cut short; copy the file again".
  [[noreturn]] void refuse_broken(std::string_view format, std::string_view state,
                                  std::string_view detail = "") const;

  // Throws if `packed` bytes may not grow to `unpacked`.
  void check_expansion(std::string_view format, double unpacked, double packed) const;

  // Throws, before anything is allocated, if `bytes` cannot hold as much as its header promises.
  void check_promise(std::string_view format, const Bytes& bytes, double promised) const;

  // Throws if that much is not available.
  void check_memory(double bytes) const;

  // For a format that declares its own layout: throws if an option of text tables is set.
  void refuse_layout_options(std::string_view what) const;

  // For the formats of Cell Ranger, which are read as transposed whether or not the options say so.
  void take_rows_as_genes();

  // An option as this user would write it.
  std::string spell(const std::string& option) const;

  // Notes that `chosen` was read, if there are `others` of its kind, such as "sheet".
  void note_choice(std::string_view kind, const std::string& chosen,
                   const std::vector<std::string>& others);

  // Throws, since the sheet is unset or not one of `names`.
  [[noreturn]] void refuse_choice(std::string_view kind,
                                  const std::vector<std::string>& names) const;
};

// A path to the bytes, for a library that seeks: their file's own, or else that of a temporary
// copy.
class Seekable {
 public:
  Seekable(Bytes& bytes, const Opening& opening);
  Seekable(const Seekable&) = delete;
  Seekable& operator=(const Seekable&) = delete;
  ~Seekable();

  const std::string& path() const { return path_; }
  std::int64_t size() const { return size_; }

 private:
  std::string path_;
  std::int64_t size_ = 0;
  bool temporary_ = false;
};

}  // namespace eagl::io
