#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "analysis/frame.hpp"
#include "core/linalg/sparse_symmetric.hpp"
#include "records/setting.hpp"
#include "records/table_source.hpp"

namespace eagl::analysis {

enum class Kind { simulation, classification, portfolio, fit };

Setting setting_of(const Frame& frame, std::size_t row);

// The replications of one method under one selector in one setting.
struct Series {
  Setting setting;
  std::string selector;
  std::string method;
  std::vector<std::size_t> rows;  // of /results, by replication; only those that converged
};

// A row of /notes or /result_notes. In stores of eagl 1.0 a note has only its text.
struct StoredNote {
  std::string level;
  std::string code;
  std::string text;
};

// An open results.h5, of which only /results is held in memory, or a fit's record.
class Results {
 public:
  // `file` names the source in errors.
  Results(std::unique_ptr<TableSource> source, std::string file);

  Kind kind() const { return kind_; }
  const Frame& rows() const { return rows_; }
  const std::vector<Series>& series() const { return series_; }
  const TableSource& reader() const { return *reader_; }

  // Empty if there is none.
  std::string attribute(const std::string& name) const;

  // `count` rows from `start`; a negative count reads to the end. An absent table has no rows.
  Frame read(const std::string& table, std::int64_t start = 0, std::int64_t count = -1) const;

  // The entries that a row of `group`/index owns.
  Frame entries(const std::string& group, const Frame& index, std::size_t row) const;
  SparseSymmetric matrix(const std::string& group, const Frame& index, std::size_t row) const;

  // False if a row of /estimates/index is an estimate that did not converge.
  bool converged(const Frame& index, std::size_t row) const;

  // V1, V2, ... unless a data file named them.
  std::vector<std::string> variables(std::int64_t p) const;

  // How many replications of a setting gave a result or failed.
  std::int64_t replications(const Setting& setting) const { return replications_.at(setting); }

  // Such as "model 1", with n and p where the study has several.
  std::string label(const Setting& setting) const;

  // Such as "120 of 490 done". Empty if the results are complete.
  std::string partial() const;

  // The rows of `table` at this level.
  std::vector<StoredNote> notes(const std::string& table, std::string_view level) const;

  // What a reader must know before trusting a mean: partial, failed and unconverged work, and
  // selections that are not as asked.
  std::vector<std::string> warnings() const;

  // A sentence on those of these methods, or of all, that are users' functions. Empty if none is.
  std::string uncertified(const std::vector<std::string>& methods = {}) const;

 private:
  void group_rows();

  std::string file_;
  std::unique_ptr<TableSource> reader_;
  std::map<std::string, std::string> attributes_;
  Kind kind_ = Kind::simulation;
  Frame rows_;
  std::vector<Series> series_;
  std::map<Setting, std::int64_t> replications_;
  std::int64_t unconverged_ = 0;
};

}  // namespace eagl::analysis
