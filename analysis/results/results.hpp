#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "analysis/results/frame.hpp"
#include "analysis/results/lists.hpp"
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

  // Its method has no other selector, and some other method has. It is then compared with all.
  bool own_selector = false;
};

inline bool selects(const std::string& selector) {
  return selector != "fixed" && selector != "none";
}

// Whether a model has only one true matrix, has drawn one at random, or draws one each time.
enum class TruthKind { given, drawn_once, drawn_each_time };

// A row of /notes or /result_notes. In stores of eagl 1.0 a note has only its text.
struct StoredNote {
  std::string code;
  std::string text;
};

// An open results.h5, of which only /results is held in memory, or a fit's record.
class Results {
 public:
  // `file` names the source in errors.
  Results(std::unique_ptr<TableSource> source, std::string file);

  // The same file, with these rows in place of /results.
  Results with_rows(Table rows) const;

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

  // Of a model of a simulation. Nothing for a name that the study lacks.
  std::optional<TruthKind> truth_kind(const std::string& model) const;

  // Such as "model 1", with n and p where the study has several.
  std::string label(const Setting& setting) const;

  // Such as "120 of 490 done". Empty if the results are complete.
  std::string partial() const;

  // The rows of `table` at this level.
  std::vector<StoredNote> notes(const std::string& table, std::string_view level) const;

  // Those on the data, and on a fit's estimate. A study counts the latter among its warnings.
  std::vector<StoredNote> cautions() const;

  // Warnings::about() all rows.
  std::vector<std::string> warnings() const;

  // A sentence on those of these methods, or of all, that are users' functions. Empty if none is.
  std::string uncertified(const std::vector<std::string>& methods = {}) const;

 private:
  void group_rows(const Frame& failures);
  void mark_own_selectors();
  void read_truth_kinds();

  std::string file_;
  std::shared_ptr<const TableSource> reader_;
  std::map<std::string, std::string> attributes_;
  Kind kind_ = Kind::simulation;
  Frame rows_;
  std::vector<Series> series_;
  std::map<Setting, std::int64_t> replications_;
  std::map<std::string, TruthKind> truth_kinds_;
};

// The results in a fit's record, which must outlive them.
Results results_in(const Tables& record);

}  // namespace eagl::analysis
