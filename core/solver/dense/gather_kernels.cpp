// Highway compiles this file once for each instruction set, and picks one at run time.
#include <algorithm>
#include <cmath>

#include "core/linalg/buffer.hpp"
#include "core/solver/dense/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solver/dense/gather_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/solver/dense/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {
namespace {

using namespace vectors;

// Eight rows at a time, so that their indices stay in registers.
template <class Real>
void gather_by_entry(const ChosenColumns<Real> selected, Real* gram) {
  const int* rows = selected.columns;
  const int size = selected.count;
  constexpr int kLine = padded<Real>(1);
  const std::ptrdiff_t stride = padded<Real>(size);
  for (int b = 0; b < size; ++b) {
    std::fill_n(gram + (b + 1) * stride - kLine, kLine, 0);
  }

  std::fill_n(gram + size * stride, (-size & (kGramColumns - 1)) * stride, 0);

  int first = 0;
  for (; first + 8 <= size; first += 8) {
    std::ptrdiff_t at[8];
    std::copy_n(rows + first, 8, at);
    for (int b = 0; b < size; ++b) {
      const Real* column = selected(b);
#pragma GCC unroll 8
      for (int a = 0; a < 8; ++a) {
        gram[b * stride + first + a] = column[at[a]];
      }
    }
  }
  for (int a = first; a < size; ++a) {
    const Real* column = selected(a);
    for (int b = 0; b < size; ++b) {
      gram[b * stride + a] = column[rows[b]];
    }
  }
}

using Floats = Tag<float>;
constexpr int kWidth = kLanes<float>;

#if HWY_TARGET == HWY_AVX2

static_assert(kWidth == 8 && kGramColumns == 8);
using Tile = hn::Vec<Floats>[8];
using Pairs = hn::Repartition<double, Floats>;

// Eight entries of a column, by loads and blends: AVX2's gathers and permutations are slower.
HWY_INLINE hn::Vec<Floats> pick(const float* column, const std::ptrdiff_t* at) {
  const Floats d;
  const auto two = [&](int a) HWY_ATTR {
    return hn::BitCast(Pairs(),
                       hn::OddEven(hn::Set(d, column[at[a + 1]]), hn::Set(d, column[at[a]])));
  };
  const auto four = [&](int a) HWY_ATTR { return hn::BitCast(d, hn::OddEven(two(a + 2), two(a))); };
  return hn::ConcatUpperLower(d, four(4), four(0));
}

HWY_INLINE void store_transposed(const Tile& tile, std::ptrdiff_t stride, float* out) {
  const Floats d;
  const Pairs pairs;
  hn::Vec<Floats> fours[8];
#pragma GCC unroll 2
  for (int b = 0; b < 8; b += 4) {
    const auto low = hn::BitCast(pairs, hn::InterleaveLower(d, tile[b], tile[b + 1]));
    const auto high = hn::BitCast(pairs, hn::InterleaveUpper(d, tile[b], tile[b + 1]));
    const auto next_low = hn::BitCast(pairs, hn::InterleaveLower(d, tile[b + 2], tile[b + 3]));
    const auto next_high = hn::BitCast(pairs, hn::InterleaveUpper(d, tile[b + 2], tile[b + 3]));
    fours[b] = hn::BitCast(d, hn::InterleaveLower(pairs, low, next_low));
    fours[b + 1] = hn::BitCast(d, hn::InterleaveUpper(pairs, low, next_low));
    fours[b + 2] = hn::BitCast(d, hn::InterleaveLower(pairs, high, next_high));
    fours[b + 3] = hn::BitCast(d, hn::InterleaveUpper(pairs, high, next_high));
  }
#pragma GCC unroll 4
  for (int a = 0; a < 4; ++a) {
    hn::Store(hn::ConcatLowerLower(d, fours[a + 4], fours[a]), d, out + a * stride);
    hn::Store(hn::ConcatUpperUpper(d, fours[a + 4], fours[a]), d, out + (a + 4) * stride);
  }
}

// Reads the tiles on and above the diagonal, and mirrors them.
void gather_by_tile(const ChosenColumns<float> selected, float* gram) {
  const Floats d;
  const int size = selected.count;
  const std::ptrdiff_t stride = padded<float>(size);
  for (int first = 0; first < size; first += 8) {
    const int count = std::min(8, size - first);
    const float* columns[8];
#pragma GCC unroll 8
    for (int b = 0; b < 8; ++b) {
      columns[b] = selected(first + b);
      hn::Store(hn::Zero(d), d, gram + (first + b + 1) * stride - 8);  // if no tile reaches it
    }
    for (int top = 0; top <= first; top += 8) {
      std::ptrdiff_t at[8];
      std::copy_n(selected.columns + top, 8, at);
      const auto inside = hn::FirstN(d, size - top);
      Tile tile;
#pragma GCC unroll 8
      for (int b = 0; b < 8; ++b) {
        tile[b] = b < count ? hn::IfThenElseZero(inside, pick(columns[b], at)) : hn::Zero(d);
        hn::Store(tile[b], d, gram + (first + b) * stride + top);
      }
      if (top < first) {
        store_transposed(tile, stride, gram + top * stride + first);
      }
    }
  }
}

#else

// Where the rows are dense in a column, a permutation of each vector picks several at once. Of
// a large matrix, only the tiles on and above the diagonal are read, and then mirrored.
void gather_by_vector(const ChosenColumns<float> selected, float* gram) {
  const int* rows = selected.columns;
  const int size = selected.count;
  const Floats d;
  const hn::RebindToSigned<Floats> di;
  const std::ptrdiff_t stride = padded<float>(size);
  constexpr int kFewestToMirror = 33;
  const bool mirrors = size >= kFewestToMirror;

  for (int first = 0; first < size; first += kGramColumns) {
    const float* columns[kGramColumns];
#pragma GCC unroll 8
    for (int b = 0; b < kGramColumns; ++b) {
      columns[b] = selected(std::min(first + b, size - 1));
    }

    for (int a = 0; a < (mirrors ? first + 1 : stride); a += kWidth) {
      const auto wanted = hn::IfThenElse(hn::FirstN(di, std::max(size - a, 0)),
                                         hn::LoadU(di, rows + a), hn::Set(di, -1));
      const auto lanes = hn::And(wanted, hn::Set(di, kWidth - 1));
      const auto homes = hn::Sub(wanted, lanes);
      const auto order = hn::IndicesFromVec(d, lanes);

      hn::Vec<Floats> picked[kGramColumns];
#pragma GCC unroll 8
      for (auto& vector : picked) {
        vector = hn::Zero(d);
      }
      const int last = rows[std::min(a + kWidth, size) - 1];
      for (int at = a < size ? rows[a] / kWidth * kWidth : last + 1; at <= last; at += kWidth) {
        const auto here = hn::RebindMask(d, hn::Eq(homes, hn::Set(di, at)));
#pragma GCC unroll 8
        for (int b = 0; b < kGramColumns; ++b) {
          const auto found = hn::TableLookupLanes(hn::Load(d, columns[b] + at), order);
          picked[b] = hn::IfThenElse(here, found, picked[b]);
        }
      }
#pragma GCC unroll 8
      for (int b = 0; b < kGramColumns; ++b) {
        hn::Store(picked[b], d, gram + (first + b) * stride + a);
      }
    }
  }

  if (mirrors) {
    std::fill(gram + size * stride, gram + stride * stride, 0);
    for (int left = kWidth; left < stride; left += kWidth) {
      for (int top = 0; top < left; top += kWidth) {
        transpose_vectors(gram + left * stride + top, stride, gram + top * stride + left, stride);
      }
    }
  }
}

#endif

}  // namespace

void gather_gram(const ChosenColumns<float>& selected, float* gram) {
#if HWY_TARGET == HWY_AVX2
  gather_by_tile(selected, gram);
#else
  const int* rows = selected.columns;
  const int size = selected.count;
  if (kWidth >= 8 && size > 0 && rows[size - 1] - rows[0] < size * kWidth * kWidth / 8) {
    gather_by_vector(selected, gram);
  } else {
    gather_by_entry(selected, gram);
  }
#endif
}

void gather_gram(const ChosenColumns<double>& selected, double* gram) {
  gather_by_entry(selected, gram);
}

int predict_column(const ScaledColumn<float> old, const ScaledColumn<float> older, float stretch,
                   const float* s, const float* limit, int length, float* w, int* rows) {
  const Floats d;
  const auto entries = [&](const ScaledColumn<float>& column, int i) HWY_ATTR {
    return hn::Mul(hn::Load(d, column.values + i),
                   hn::Mul(hn::Load(d, column.scales + i), hn::Set(d, column.own)));
  };
  const auto predict = [&](int i) HWY_ATTR {
    const auto last = entries(old, i);
    const auto guess = hn::MulAdd(hn::Set(d, stretch), hn::Sub(last, entries(older, i)), last);
    const auto centre = hn::Load(d, s + i);
    const auto room = hn::Load(d, limit + i);
    hn::Store(hn::Min(hn::Max(guess, hn::Sub(centre, room)), hn::Add(centre, room)), d, w + i);
    return hn::Gt(hn::Abs(hn::Sub(guess, centre)), hn::Mul(room, hn::Set(d, kLikelyShare)));
  };
  return list_rows<float>(length, predict, rows);
}

int find_above(const double* values, const double* limits, const double* extra, int length,
               int* rows) {
  const Tag<double> d;
  const auto above = [&](int i) HWY_ATTR {
    return hn::Gt(hn::Abs(hn::LoadU(d, values + i)),
                  hn::Add(hn::LoadU(d, limits + i), hn::LoadU(d, extra + i)));
  };
  const int whole = length / kLanes<double> * kLanes<double>;
  int count = list_rows<double>(whole, above, rows);
  for (int i = whole; i < length; ++i) {
    rows[count] = i;
    count += std::abs(values[i]) > limits[i] + extra[i] ? 1 : 0;
  }
  return count;
}

double largest_excess(const double* a, const double* b, const double* limits, const double* scales,
                      int length) {
  const Tag<double> d;
  auto largest = hn::Zero(d);
  int i = 0;
  for (; i + kLanes<double> <= length; i += kLanes<double>) {
    const auto gap = hn::Abs(hn::Sub(hn::LoadU(d, a + i), hn::LoadU(d, b + i)));
    const auto excess = hn::Mul(hn::Sub(gap, hn::LoadU(d, limits + i)), hn::LoadU(d, scales + i));
    largest = hn::IfThenElse(hn::Gt(excess, largest), excess, largest);
  }
  double result = hn::GetLane(hn::MaxOfLanes(d, largest));
  for (; i < length; ++i) {
    result = std::max(result, (std::abs(a[i] - b[i]) - limits[i]) * scales[i]);
  }
  return result;
}

}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
