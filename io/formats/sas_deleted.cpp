// SAS deletes a row by marking it. ReadStat 1.1 reads such rows like any other, or fails if they
// are compressed, so they are taken out of a copy before ReadStat sees it.
//
// A data set is a header and then pages of one size. A page starts with four words, of 4 or 8
// bytes, of which the last is its free space. Its type, its number of blocks and its number of
// subheaders follow, and then three words that point to each subheader. A compressed row is a
// subheader, and is marked in its pointer. Plain rows follow the pointers, and after them and the
// free space comes a bit for each. The first subheader of the file counts the rows.
#include "io/formats/sas_deleted.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <functional>

namespace eagl::io {
namespace {

class SasPages {
 public:
  SasPages(const Seekable& file, std::ios::openmode mode)
      : stream_(file.path(), mode | std::ios::binary) {
    constexpr char kWide = 0x33;
    constexpr std::int64_t kSizesAt = 196;
    load(0, kSizesAt + 12);
    word_ = page_[32] == kWide ? 8 : 4;
    little_endian_ = page_[37] != 0;
    const std::int64_t sizes = kSizesAt + (page_[35] == kWide ? 4 : 0);
    first_ = get(sizes, 4);
    size_ = get(sizes + 4, 4);
    end_ = file.size();

    constexpr std::int64_t kLeastPage = 1024;
    if (size_ >= kLeastPage && first_ + size_ <= end_) {
      load(first_, size_);
      counts_ = get(pointer(0), word_);
      constexpr std::int64_t kCountsSignature = 0xf7f7f7f7;
      const bool found = get(counts_ + (little_endian_ ? 0 : word_ - 4), 4) == kCountsSignature;
      row_length_ = get(count(kRowLength), word_);
      deleted_ = found ? get(count(kDeletedRows), word_) : 0;
    }
  }

  // As the file declares. It is 0 for a damaged file, which is left for ReadStat to refuse.
  std::int64_t deleted() const { return deleted_; }

  // Returns whether as many rows were marked as the file declares.
  bool remove_deleted() {
    for (std::int64_t at = first_; at + size_ <= end_; at += size_) {
      load(at, size_);
      const std::int64_t type = get(4 * word_, 2);
      if ((type & kIndexPage) == 0) {
        const std::int64_t subheaders = (type & kDataPage) != 0 ? 0 : get(4 * word_ + 4, 2);
        skip_compressed_rows(subheaders);
        if ((type & kHasDeleted) != 0 && (type & (kDataPage | kMixedPage)) != 0) {
          close_up_rows(subheaders);
        }
        set(4 * word_, 2, type & ~kHasDeleted);
        save(at);
      }
    }

    load(first_, size_);
    set(count(kRows), word_, get(count(kRows), word_) - deleted_);
    set(count(kDeletedRows), word_, 0);
    set(count(kMixedRows), word_, mixed_rows_.value_or(get(count(kMixedRows), word_)));
    save(first_);
    return removed_ == deleted_ && stream_.flush();
  }

 private:
  // The places of the counts in their subheader, in words.
  static constexpr int kRowLength = 5;
  static constexpr int kRows = 6;
  static constexpr int kDeletedRows = 7;
  static constexpr int kMixedRows = 15;

  // The bits of a page's type. A mixed page has subheaders and then plain rows.
  static constexpr std::int64_t kHasDeleted = 0x80;
  static constexpr std::int64_t kDataPage = 0x100;
  static constexpr std::int64_t kMixedPage = 0x200;
  static constexpr std::int64_t kIndexPage = 0x9000;

  std::int64_t pointer(std::int64_t k) const { return 4 * word_ + 8 + 3 * word_ * k; }
  std::int64_t count(int place) const { return counts_ + place * word_; }

  void load(std::int64_t at, std::int64_t size) {
    page_.assign(size, 0);
    stream_.seekg(at).read(page_.data(), size);
  }

  void save(std::int64_t at) { stream_.seekp(at).write(page_.data(), size_); }

  // It is 0 outside the page, and has at most 40 bits, so that no sum or product here overflows.
  std::int64_t get(std::int64_t at, std::int64_t bytes) const {
    std::uint64_t value = 0;
    for (std::int64_t k = 0; k < bytes && at + bytes <= std::ssize(page_); ++k) {
      value = value << 8 | static_cast<unsigned char>(page_[byte(at, bytes, bytes - 1 - k)]);
    }
    return static_cast<std::int64_t>(std::min(value, std::uint64_t{1} << 40));
  }

  void set(std::int64_t at, std::int64_t bytes, std::int64_t value) {
    for (std::int64_t k = 0; k < bytes && at + bytes <= std::ssize(page_); ++k) {
      page_[byte(at, bytes, k)] = static_cast<char>(value >> 8 * k);
    }
  }

  // Where a number has its k-th byte, counted from the least significant.
  std::int64_t byte(std::int64_t at, std::int64_t bytes, std::int64_t k) const {
    return at + (little_endian_ ? k : bytes - 1 - k);
  }

  void skip_compressed_rows(std::int64_t subheaders) {
    constexpr std::int64_t kUnused = 1;
    constexpr std::int64_t kDeletedRow = 5;
    for (std::int64_t k = 0; k < subheaders && pointer(k) < size_; ++k) {
      if (get(pointer(k) + 2 * word_, 1) == kDeletedRow) {
        set(pointer(k) + 2 * word_, 1, kUnused);
        ++removed_;
      }
    }
  }

  void close_up_rows(std::int64_t subheaders) {
    const std::int64_t rows = get(4 * word_ + 2, 2) - subheaders;
    const std::int64_t top = (pointer(subheaders) + 7) / 8 * 8;
    const std::int64_t marks = top + rows * row_length_ + get(3 * word_, word_);
    std::int64_t kept = 0;
    for (std::int64_t i = 0; i < rows && marks < size_; ++i) {
      if ((get(marks + i / 8, 1) & 0x80 >> i % 8) != 0) {
        ++removed_;
      } else {
        std::char_traits<char>::move(&page_[top + kept++ * row_length_],
                                     &page_[top + i * row_length_], row_length_);
      }
    }
    set(4 * word_ + 2, 2, subheaders + kept);
    mixed_rows_ = subheaders > 0 ? kept : mixed_rows_;
  }

  std::fstream stream_;
  std::string page_;
  std::int64_t word_ = 4;
  bool little_endian_ = true;
  std::int64_t first_ = 0;  // where the pages start
  std::int64_t size_ = 0;   // of a page
  std::int64_t end_ = 0;
  std::int64_t counts_ = 0;  // where they are in the first page
  std::int64_t row_length_ = 0;
  std::int64_t deleted_ = 0;
  std::int64_t removed_ = 0;
  std::optional<std::int64_t> mixed_rows_;  // that are left, if the mixed page lost any
};

}  // namespace

std::shared_ptr<Seekable> without_deleted_rows(std::shared_ptr<Seekable> file, Opening& opening) {
  const std::int64_t deleted = SasPages(*file, std::ios::in).deleted();
  if (deleted == 0) {
    return file;
  }

  const std::string rows = deleted == 1 ? "1 row" : fmt::format("{} rows", deleted);

  // Bytes that are pulled have no file of their own, so Seekable copies them.
  Bytes original(file->path());
  Bytes pulled(opening.source, std::bind_front(&Bytes::read, &original));
  auto copy = std::make_shared<Seekable>(pulled, opening);
  if (!SasPages(*copy, std::ios::in | std::ios::out).remove_deleted()) {
    opening.refuse(
        fmt::format("the SAS file's header counts {} as deleted, but a different number of rows "
                    "are marked as deleted. Unless the file is damaged, copy the data set in SAS "
                    "with a DATA step, which drops such rows",
                    rows));
  }
  opening.notes.push_back(fmt::format("left out {} that the file marks as deleted", rows));
  return copy;
}

}  // namespace eagl::io
