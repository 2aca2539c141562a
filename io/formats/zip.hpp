#pragma once

#include <memory>
#include <string>
#include <vector>

#include "io/formats/opening.hpp"

namespace eagl::io {

// A zip archive's files, by its central directory. All that is read of it counts towards one limit
// of expansion, against the size of `file`, the outermost layer.
class Zip {
 public:
  Zip(Bytes& bytes, const Bytes& file, const Opening& opening);

  const std::vector<std::string>& names() const { return names_; }
  bool has(const std::string& name) const;

  // The member that is this part of a workbook, whose names ignore letter case; or "".
  std::string find_part(const std::string& part) const;

  // A workbook's main part, if that is where nearly every writer puts it; or "".
  std::string usual_workbook() const;

  // It may outlive this object.
  Bytes::Pull open(const std::string& name) const;

  // What the expansion is measured against.
  double packed_size() const { return packed_size_; }

 private:
  struct State;
  std::shared_ptr<State> state_;
  std::vector<std::string> names_;
  double packed_size_ = 0;
};

// The member that the sheet names, or the only one that may be a table. What follows "MEMBER/" in
// the sheet is left there for the member to take.
std::string choose_member(const Zip& zip, Opening& opening);

}  // namespace eagl::io
