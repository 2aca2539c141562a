#include "core/bayes/delayed_inverse.hpp"

#include <algorithm>
#include <numeric>

#include "core/bayes/sampler_kernels.hpp"
#include "core/linalg/parallel.hpp"
#include "core/linalg/product_kernels.hpp"
#include "core/solver/dense/sparse_inverse.hpp"

namespace eagl::bayes {
namespace {

// A longer list makes the product more efficient, and each column that is asked for dearer.
int list_length(int size) {
  return size < kParallelSize ? 16 : 48;
}

constexpr int kFlushedStrip = 256;  // columns that one thread updates

}  // namespace

DelayedInverse::DelayedInverse(int size)
    : size_(size),
      capacity_(list_length(size)),
      stored_(size, padded<double>(size)),
      terms_(size, kFirstTerm + capacity_),
      factors_(capacity_),
      places_(capacity_ + 1),
      scratch_(static_cast<std::size_t>(capacity_) * stored_.length()) {
  std::iota(places_.begin(), places_.end(), +kStoredColumn);
  diagonal().setZero();
  terms_[kStoredColumn].setZero();
  for (int j = 0; j < stored_.length(); ++j) {
    stored_[j].setZero();
    stored_[j][j] = diagonal()[j] = j < size ? 1 : 0;
  }
}

void DelayedInverse::column(int j, PaddedVector out) {
  gather_column(stored_[0].data(), stored_.stride(), stored_.length(), j,
                terms_[kStoredColumn].data());
  scratch_[0] = 1;
  for (int t = 0; t < waiting_; ++t) {
    scratch_[t + 1] = factors_[t] * terms_[kFirstTerm + t][j];
  }
  terms_.combine(std::span(places_).first(waiting_ + 1), scratch_.data(), out.data());
}

void DelayedInverse::append(const PaddedVector& term, double factor) {
  copy_term(term.data(), factor, terms_.length(), terms_[kFirstTerm + waiting_].data(),
            diagonal().data());
  factors_[waiting_++] = factor;
}

// It leaves room for the two terms of the next visit.
void DelayedInverse::add(const PaddedVector& term, double factor) {
  append(term, factor);
  if (waiting_ + 2 > capacity_) {
    flush();
  }
}

double DelayedInverse::leave_out(int j, PaddedVector b) {
  column(j, b);
  const double rest = 1 / b[j];
  append(b, -rest);
  b *= -rest;
  return rest;
}

void DelayedInverse::put_back() {
  --waiting_;
  diagonal() -= factors_[waiting_] * terms_[kFirstTerm + waiting_].square();
}

void DelayedInverse::scale(int j, double factor) {
  stored_[j].head(j + 1) *= factor;
  for (int i = j; i < size_; ++i) {
    stored_[i][j] *= factor;
  }
  for (int t = 0; t < waiting_; ++t) {
    terms_[kFirstTerm + t][j] *= factor;
  }
  diagonal()[j] *= factor * factor;
}

void DelayedInverse::flush() {
  if (waiting_ == 0) {
    return;
  }
  for_each_strip(stored_.length(), kFlushedStrip, size_ >= kParallelSize, [&](int first, int last) {
    double* const right = scratch_.data() + static_cast<std::ptrdiff_t>(first) * waiting_;
    for (int t = 0; t < waiting_; ++t) {
      for (std::ptrdiff_t j = first; j < last; ++j) {
        right[(j - first) * waiting_ + t] = factors_[t] * terms_[kFirstTerm + t][j];
      }
    }
    multiply({.rows = last,
              .columns = last - first,
              .depth = waiting_,
              .left = terms_[kFirstTerm].data(),
              .row_step = 1,
              .depth_step = terms_.stride(),
              .right = right,
              .out = stored_[first].data(),
              .stride = stored_.stride(),
              .upper = true,
              .adds = true});
    for (int j = first; j < last; ++j) {
      diagonal()[j] = stored_[j][j];
    }
  });
  waiting_ = 0;
}

bool DelayedInverse::reset(std::span<const Entry> entries, const std::atomic<bool>* stop) {
  SparseInverse inverse;
  if (!inverse.invert(size_, entries, stop)) {
    return false;
  }
  waiting_ = 0;
  for (int j = 0; j < size_; ++j) {
    for (int i = 0; i <= j; ++i) {
      const double value = inverse(i, j);
      stored_[j][i] = std::abs(value) < kNegligibleCovariance ? 0 : value;
    }
    diagonal()[j] = stored_[j][j];
  }
  return true;
}

void DelayedInverse::transfer(StateStream& stream) {
  stream.value(waiting_);
  stream.values(factors_);
  for (int j = 0; j < size_; ++j) {
    stream.bytes(stored_[j].data(), (j + 1) * sizeof(double));
  }
  for (int t = 0; t < kFirstTerm + waiting_; ++t) {
    stream.bytes(terms_[t].data(), terms_.length() * sizeof(double));
  }
}

}  // namespace eagl::bayes
