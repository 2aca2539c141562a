#pragma once

#include <string>

#include "core/fit/fit.hpp"
#include "core/selection/tables.hpp"
#include "eagl/fit.hpp"

namespace eagl {

// Gathers in memory what the store gathers in results.h5 for one fit. The root's attributes are the
// table `attributes`, with the columns name and value.
class RecordWriter {
 public:
  RecordWriter(const PreparedFit& fit, const Arguments& arguments, const Spelling& spelling);

  // `model` is "data" for the fit itself, and otherwise the kind of resample.
  void add(const std::string& model, std::int64_t replication, Tables tables,
           const std::string& failure);

  Tables take() { return std::move(record_); }

 private:
  const PreparedFit& fit_;
  Tables record_;
};

}  // namespace eagl
