#pragma once

#include <cstdint>
#include <vector>

#include "core/linalg/matrix.hpp"

namespace eagl {

enum class Scale {
  none,         // fit S
  standardize,  // fit the correlation matrix, and return the estimate in the data's units
  correlation,  // fit the correlation matrix, and return its estimate
};

// What an estimate is computed from: rows, or else a covariance matrix and its n.
struct Sample {
  Matrix rows;               // n × p. With any NaN, covariances use the complete pairs
  std::vector<int> classes;  // per row, from 0; if given, rows are centred within their class
  std::vector<int> folds;    // per row, from 1; empty when nothing needs folds
  Matrix covariance;
  std::int64_t covariance_n = 0;
  Scale scale = Scale::none;

  std::int64_t n() const { return rows.size() > 0 ? rows.rows() : covariance_n; }
  Index p() const { return rows.size() > 0 ? rows.cols() : covariance.cols(); }
  int fold_count() const;
};

// One fold of a sample, on the scale that is fitted. Fold 0 is the whole sample.
struct Fold {
  Matrix training;  // centred and scaled rows, S = training' training / rows; empty if S is given
  Matrix given;     // S, where rows cannot give it: a covariance as input, or pairwise moments
  Matrix held_out;  // H with S_test = H' H, centred and scaled as the training rows; none in fold 0
  Vector deviations;  // what each variable was divided by
};

// A variable that is constant in the training rows counts there as independent of the others, with
// the whole sample's variance; S is then given.
Fold make_fold(const Sample& sample, int number);

// Writes S into `covariance`, reusing its storage. Exactly symmetric, whatever the thread count.
void compute_covariance(const Fold& fold, Matrix& covariance);

}  // namespace eagl
