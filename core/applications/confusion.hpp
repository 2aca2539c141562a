#pragma once

namespace eagl {

// Counts of a yes-or-no decision: an entry is non-zero, or a row is of the positive class.
struct Confusion {
  double true_positives = 0;
  double false_positives = 0;
  double false_negatives = 0;
  double true_negatives = 0;
};

double error_rate(const Confusion& counts);

// (MCC + 1) / 2. MCC is 0 when the truth or the decisions are all of one kind.
double umcc(const Confusion& counts);

// The mean of sensitivity and specificity, or the one that exists if the truth is all of one kind.
double balanced_accuracy(const Confusion& counts);

}  // namespace eagl
