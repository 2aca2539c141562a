#pragma once

#include <string>
#include <vector>

#include "core/estimators/layers.hpp"
#include "jobs/functions/function.hpp"

namespace eagl::jobs {

// What one call of a function returned. A matrix that was returned by itself is the field "". Every
// check throws as Function::fail() does.
class Answer {
 public:
  Answer(const Function& function, Occasion occasion, Request call, std::vector<AnswerItem> items);

  bool has(const std::string& field) const;

  // Checks that it is finite, or else NaN if it may have `gaps`.
  const Matrix& matrix(const std::string& field, bool gaps = false) const;

  // A finite, symmetric matrix, which has an entry at each place of its diagonal.
  SparseSymmetric symmetric(const std::string& field) const;

  // A value for each pair i < j of a symmetric matrix. NaN and the diagonal are not checked.
  std::vector<double> pair_values(const std::string& field) const;

  // A number that was returned by itself has the name "".
  NamedValues values() const;

  [[noreturn]] void reject(const std::string& complaint) const;

 private:
  const Matrix& numbers_of(const std::string& field) const;
  double mirrored_mean(const std::string& field, const Matrix& matrix, Index row, Index column,
                       double scale) const;

  const Function& function_;
  Occasion occasion_;
  Request call_;
  std::vector<AnswerItem> items_;
};

}  // namespace eagl::jobs
