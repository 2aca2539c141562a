// Highway compiles this file once for each instruction set, and picks one at run time.
#include <algorithm>
#include <cmath>

#include "core/solver/buffer.hpp"
#include "core/solver/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solver/gather_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace eagl::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Eight rows at a time, so that their indices stay in registers.
template <class Real>
void gather_by_entry(const Real* matrix, const std::size_t* offsets, const int* rows, int size,
                     Real* gram) {
  constexpr int kLine = padded<Real>(1);
  const std::ptrdiff_t stride = padded<Real>(size);
  for (int b = 0; b < size; ++b) {
    std::fill_n(gram + (b + 1) * stride - kLine, kLine, 0);
  }

  int first = 0;
  for (; first + 8 <= size; first += 8) {
    std::ptrdiff_t at[8];
    std::copy_n(rows + first, 8, at);
    for (int b = 0; b < size; ++b) {
      const Real* column = matrix + offsets[b];
#pragma GCC unroll 8
      for (int a = 0; a < 8; ++a) {
        gram[b * stride + first + a] = column[at[a]];
      }
    }
  }
  for (int a = first; a < size; ++a) {
    const Real* column = matrix + offsets[a];
    for (int b = 0; b < size; ++b) {
      gram[b * stride + a] = column[rows[b]];
    }
  }
}

using Floats = hn::CappedTag<float, kCacheLine / sizeof(float)>;
constexpr int kLanes = hn::MaxLanes(Floats());

// Where the rows are dense in a column, a permutation of each vector picks several at once.
void gather_by_vector(const float* matrix, const std::size_t* offsets, const int* rows, int size,
                      float* gram) {
  constexpr int kColumns = 8;
  const Floats d;
  const hn::RebindToSigned<Floats> di;
  const std::ptrdiff_t stride = padded<float>(size);

  for (int first = 0; first < size; first += kColumns) {
    const float* columns[kColumns];
#pragma GCC unroll 8
    for (int b = 0; b < kColumns; ++b) {
      columns[b] = matrix + offsets[std::min(first + b, size - 1)];
    }

    for (int a = 0; a < stride; a += kLanes) {
      const auto wanted = hn::IfThenElse(hn::FirstN(di, std::max(size - a, 0)),
                                         hn::LoadU(di, rows + a), hn::Set(di, -1));
      const auto lanes = hn::And(wanted, hn::Set(di, kLanes - 1));
      const auto homes = hn::Sub(wanted, lanes);
      const auto order = hn::IndicesFromVec(d, lanes);

      hn::Vec<Floats> picked[kColumns];
#pragma GCC unroll 8
      for (auto& vector : picked) {
        vector = hn::Zero(d);
      }
      const int last = rows[std::min(a + kLanes, size) - 1];
      for (int at = a < size ? rows[a] / kLanes * kLanes : last + 1; at <= last; at += kLanes) {
        const auto here = hn::RebindMask(d, hn::Eq(homes, hn::Set(di, at)));
#pragma GCC unroll 8
        for (int b = 0; b < kColumns; ++b) {
          const auto found = hn::TableLookupLanes(hn::Load(d, columns[b] + at), order);
          picked[b] = hn::IfThenElse(here, found, picked[b]);
        }
      }
#pragma GCC unroll 8
      for (int b = 0; b < kColumns; ++b) {
        hn::Store(picked[b], d, gram + (first + b) * stride + a);
      }
    }
  }
}

}  // namespace

void gather_floats(const float* matrix, const std::size_t* offsets, const int* rows, int size,
                   float* gram) {
  if (kLanes >= 8 && size > 0 && rows[size - 1] - rows[0] < size * kLanes * kLanes / 8) {
    gather_by_vector(matrix, offsets, rows, size, gram);
  } else {
    gather_by_entry(matrix, offsets, rows, size, gram);
  }
}

void gather_doubles(const double* matrix, const std::size_t* offsets, const int* rows, int size,
                    double* gram) {
  gather_by_entry(matrix, offsets, rows, size, gram);
}

int predict_floats(const ScaledColumn& old, const ScaledColumn& older, float lead, const float* s,
                   const float* limit, int length, float* w, int* rows) {
  const Floats d;
  const auto entries = [&](const ScaledColumn& column, int i) HWY_ATTR {
    return hn::Mul(hn::Load(d, column.values + i),
                   hn::Mul(hn::Load(d, column.scales + i), hn::Set(d, column.own)));
  };
  int count = 0;
  for (int i = 0; i < length; i += kLanes) {
    const auto last = entries(old, i);
    const auto guess = hn::MulAdd(hn::Set(d, lead), hn::Sub(last, entries(older, i)), last);
    const auto centre = hn::Load(d, s + i);
    const auto room = hn::Load(d, limit + i);
    hn::Store(hn::Min(hn::Max(guess, hn::Sub(centre, room)), hn::Add(centre, room)), d, w + i);

    const auto gap = hn::Abs(hn::Sub(guess, centre));
    std::uint8_t bits[8] = {};
    hn::StoreMaskBits(d, hn::Gt(gap, hn::Mul(room, hn::Set(d, kLikelyShare))), bits);
    for (unsigned rest = bits[0] | bits[1] << 8; rest != 0; rest &= rest - 1) {
      rows[count++] = i + static_cast<int>(hwy::Num0BitsBelowLS1Bit_Nonzero32(rest));
    }
  }
  return count;
}

int list_above(const double* values, const double* limits, int length, int* rows) {
  const hn::CappedTag<double, 8> d;
  constexpr int kStep = hn::MaxLanes(d);
  int count = 0;
  int i = 0;
  for (; i + kStep <= length; i += kStep) {
    std::uint8_t bits[8] = {};
    hn::StoreMaskBits(d, hn::Gt(hn::Abs(hn::LoadU(d, values + i)), hn::LoadU(d, limits + i)), bits);
    for (unsigned rest = bits[0]; rest != 0; rest &= rest - 1) {
      rows[count++] = i + static_cast<int>(hwy::Num0BitsBelowLS1Bit_Nonzero32(rest));
    }
  }
  for (; i < length; ++i) {
    if (std::abs(values[i]) > limits[i]) {
      rows[count++] = i;
    }
  }
  return count;
}

}  // namespace eagl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace eagl {

HWY_EXPORT(gather_floats);
HWY_EXPORT(gather_doubles);
HWY_EXPORT(predict_floats);
HWY_EXPORT(list_above);

int predict_column(const ScaledColumn& old, const ScaledColumn& older, float lead, const float* s,
                   const float* limit, int length, float* w, int* rows) {
  return HWY_DYNAMIC_DISPATCH(predict_floats)(old, older, lead, s, limit, length, w, rows);
}

void gather_gram(const float* matrix, const std::size_t* offsets, const int* rows, int size,
                 float* gram) {
  HWY_DYNAMIC_DISPATCH(gather_floats)(matrix, offsets, rows, size, gram);
}

void gather_gram(const double* matrix, const std::size_t* offsets, const int* rows, int size,
                 double* gram) {
  HWY_DYNAMIC_DISPATCH(gather_doubles)(matrix, offsets, rows, size, gram);
}

int find_above(const double* values, const double* limits, int length, int* rows) {
  return HWY_DYNAMIC_DISPATCH(list_above)(values, limits, length, rows);
}

}  // namespace eagl
#endif
