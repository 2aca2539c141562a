#include "io/formats/open_file.hpp"

#include <fmt/format.h>

#include "io/formats/arrays.hpp"
#include "io/formats/compression.hpp"
#include "io/formats/gene_lists.hpp"
#include "io/formats/parquet.hpp"
#include "io/formats/rds.hpp"
#include "io/formats/statistical.hpp"
#include "io/formats/workbook.hpp"

namespace eagl::io {

OpenFile::OpenFile(const std::string& path, const ReadOptions& options, Wanted wanted)
    : opening_{.options = options, .wants_labels = wanted == Wanted::labels} {
  constexpr std::size_t kMostLayers = 5;  // an archive can be made to hold itself
  const Bytes& file = layers_.emplace_back(path == "-" ? path : matrix_in_folder(path));
  opening_.source = file.source();
  opening_.file_size = file.size();
  while (unpack()) {
    if (layers_.size() > kMostLayers) {
      opening_.refuse("it has too many nested layers of compression or archives; unpack it first");
    }
  }
  if (!opening_.options.format.sheet.empty() && kind_ != Kind::hdf5) {
    opening_.refuse(
        fmt::format("there is no sheet {}, because this kind of file has no sheets; leave {} out",
                    quote(opening_.options.format.sheet), opening_.spell("sheet")));
  }
  if (is_array() && opening_.wants_labels) {
    opening_.refuse("an array has only numbers, and this table needs names; save it as CSV");
  }
}

bool OpenFile::is_array() const {
  return kind_ == Kind::npy || kind_ == Kind::matrix_market || kind_ == Kind::hdf5;
}

bool OpenFile::is_typed() const {
  return is_array() || (is_frame() && !opening_.wants_labels);
}

DataFrame OpenFile::read_frame() {
  Bytes& bytes = layers_.back();
  return kind_ == Kind::rds ? read_rds(bytes, opening_) : read_parquet(bytes, opening_);
}

Data OpenFile::read_typed() {
  if (is_frame()) {
    return data_of(read_frame(), opening_);
  }
  const auto read =
      kind_ == Kind::npy ? read_npy : (kind_ == Kind::hdf5 ? read_hdf5 : read_matrix_market);
  Data data = read(layers_.back(), opening_);
  read_on(INT64_MAX);
  return data;
}

void OpenFile::add_notes(std::vector<std::string>& notes) const {
  notes.insert(notes.begin(), opening_.notes.begin(), opening_.notes.end());
}

// Adds a layer if the last is not the table itself. Returns whether the new one may be packed.
bool OpenFile::unpack() {
  Bytes& bytes = layers_.back();
  const auto add = [&](Bytes::Pull pull) {
    layers_.emplace_back(opening_.source, std::move(pull));
  };
  kind_ = recognise(bytes.start(), opening_);
  switch (kind_) {
    case Kind::gzip:
    case Kind::bzip2:
    case Kind::xz:
    case Kind::zstd:
      add(decompress(kind_, bytes, layers_.front(), opening_));
      return true;
    case Kind::zip: {
      const Zip zip(bytes, layers_.front(), opening_);
      if (Bytes::Pull sheet = workbook_as_text(zip, opening_)) {
        add(std::move(sheet));
        return false;
      }
      opening_.member = choose_member(zip, opening_);
      add(zip.open(opening_.member));
      return true;
    }
    case Kind::spss:
    case Kind::spss_portable:
    case Kind::stata:
    case Kind::sas:
    case Kind::sas_transport:
      add(statistical_file_as_text(kind_, bytes, opening_));
      return false;
    case Kind::rds:
    case Kind::parquet:
      if (opening_.wants_labels) {
        add(frame_as_text(read_frame(), opening_));
      }
      return false;
    default:
      return false;
  }
}

// Checksums come last.
void OpenFile::read_on(std::int64_t bytes) {
  for (std::string block; bytes > 0 && layers_.size() > 1 && layers_.back().append_to(block);) {
    bytes -= std::ssize(block);
    block.clear();
  }
}

// Damage to packed data often shows first as a fault in their text, and is the better explanation.
void OpenFile::refuse_text(const std::invalid_argument& error) {
  read_on(opening_.options.limits.line_bytes / 4);
  throw std::invalid_argument(opening_.choice.empty()
                                  ? error.what()
                                  : fmt::format("{} (eagl {})", error.what(), opening_.choice));
}

}  // namespace eagl::io
