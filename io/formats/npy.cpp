// NumPy's format: a magic word, a version, a header that is a Python dictionary, and the values.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>

#include "io/formats/arrays.hpp"
#include "io/formats/foreign.hpp"
#include "io/formats/placement.hpp"

namespace eagl::io {
namespace {

constexpr std::size_t kLongestNpyHeader = 1 << 20;

struct Half {
  std::uint16_t bits;

  explicit operator double() const {
    const int exponent = (bits >> 10) & 31;
    const int fraction = bits & 1023;
    const double special = fraction == 0 ? HUGE_VAL : NAN;
    const double size = exponent == 31 ? special
                                       : std::ldexp(fraction + (exponent > 0 ? 1024 : 0),
                                                    std::max(exponent, 1) - 25);
    return bits >> 15 == 1 ? -size : size;
  }
};

template <typename Number>
void widen_numbers(const char* in, std::span<double> out) {
  for (std::size_t k = 0; k < out.size(); ++k) {
    Number number;
    std::memcpy(&number, in + k * sizeof number, sizeof number);
    out[k] = static_cast<double>(number);
  }
}

struct NpyType {
  std::string_view code;
  std::size_t size;
  void (*widen)(const char*, std::span<double>);
};

template <typename Number>
constexpr NpyType npy_type(std::string_view code) {
  return {code, sizeof(Number), widen_numbers<Number>};
}

constexpr NpyType kNpyTypes[] = {
    npy_type<double>("f8"),        npy_type<float>("f4"),         npy_type<Half>("f2"),
    npy_type<std::int64_t>("i8"),  npy_type<std::int32_t>("i4"),  npy_type<std::int16_t>("i2"),
    npy_type<std::int8_t>("i1"),   npy_type<std::uint64_t>("u8"), npy_type<std::uint32_t>("u4"),
    npy_type<std::uint16_t>("u2"), npy_type<std::uint8_t>("u1"),  npy_type<std::uint8_t>("b1")};

class NpyReader {
 public:
  NpyReader(Bytes& bytes, Opening& opening) : bytes_(bytes), opening_(opening) {
    read_header();
    read_type();
  }

  Data read() {
    const std::vector<std::int64_t> shape = read_shape();
    const std::string_view order = value_of("fortran_order");
    if (!order.starts_with("True") && !order.starts_with("False")) {
      refuse_header();
    }
    check_shape(shape[0], shape[1], opening_);
    opening_.check_promise("NumPy", bytes_, static_cast<double>(type_->size * shape[0] * shape[1]));

    Placement placement({.rows = shape[0], .columns = shape[1], .single = type_->code == "f4"},
                        opening_);
    placement.fill(order.starts_with("False"), [&](std::span<double> out) { read_values(out); });
    if (char more = 0; bytes_.read(&more, 1) > 0) {
      opening_.notes.emplace_back("read the first array, and ignored the rest of the file");
    }
    return placement.finish();
  }

 private:
  void take(void* out, std::size_t size) {
    if (bytes_.read(out, size) < size) {
      opening_.refuse_broken("NumPy", "cut short");
    }
  }

  [[noreturn]] void refuse_header() const {
    opening_.refuse_broken("NumPy", "damaged", "the header cannot be read");
  }

  void read_header() {
    std::array<unsigned char, 8> start{};
    take(start.data(), start.size());
    const int version = start[6];
    std::array<unsigned char, 4> digits{};
    take(digits.data(), version == 1 ? 2 : 4);
    std::size_t length = 0;
    for (int k = 3; k >= 0; --k) {
      length = 256 * length + digits[k];
    }
    if (version < 1 || version > 3 || length > kLongestNpyHeader) {
      refuse_header();
    }
    header_.resize(length);
    take(header_.data(), length);
    std::ranges::replace(header_, '"', '\'');
    std::erase(header_, ' ');
  }

  // The header from the key's value on.
  std::string_view value_of(std::string_view key) const {
    const std::string label = fmt::format("'{}':", key);
    const std::size_t at = header_.find(label);
    if (at == std::string::npos) {
      refuse_header();
    }
    return std::string_view(header_).substr(at + label.size());
  }

  void read_type() {
    const std::string_view text = value_of("descr");
    if (text.starts_with("'|O")) {
      refuse_foreign(foreign::kNpyObjects, opening_);
    }
    if (text.starts_with('[') || text.starts_with("'<U") || text.starts_with("'>U")) {
      refuse_foreign(foreign::kNpyRecords, opening_);
    }
    const std::size_t end = text.find('\'', 2);
    if (!text.starts_with('\'') || end == std::string_view::npos ||
        std::string_view("<>|=").find(text[1]) == std::string_view::npos) {
      refuse_header();
    }
    const std::string_view code = text.substr(2, end - 2);
    type_ = std::ranges::find(kNpyTypes, code, &NpyType::code);
    if (type_ == std::end(kNpyTypes)) {
      opening_.refuse(fmt::format(
          "the array's type is {}, not real numbers of up to 64 bits; save it with .astype(float)",
          quote(code)));
    }
    swapped_ = text[1] == (std::endian::native == std::endian::little ? '>' : '<');
  }

  std::vector<std::int64_t> read_shape() const {
    std::string_view text = value_of("shape");
    if (!text.starts_with('(')) {
      refuse_header();
    }
    std::vector<std::int64_t> shape;
    for (text.remove_prefix(1); !text.starts_with(')');) {
      const auto [end, error] =
          std::from_chars(text.data(), text.data() + text.size(), shape.emplace_back());
      if (error != std::errc()) {
        refuse_header();
      }
      text.remove_prefix(end - text.data());
      text.remove_prefix(text.starts_with('L') ? 1 : 0);  // Python 2's long integers
      text.remove_prefix(text.starts_with(',') ? 1 : 0);
    }
    if (shape.size() != 2) {
      opening_.refuse(fmt::format("the array's shape is ({}); a table has two dimensions",
                                  cut_short(fmt::format("{}", fmt::join(shape, ", ")), 60)));
    }
    return shape;
  }

  void read_values(std::span<double> out) {
    if (type_->code == "f8" && !swapped_) {
      take(out.data(), out.size_bytes());
      return;
    }
    for (std::size_t first = 0; first < out.size(); first += 1 << 14) {
      const std::span part = out.subspan(first, std::min<std::size_t>(1 << 14, out.size() - first));
      raw_.resize(part.size() * type_->size);
      take(raw_.data(), raw_.size());
      for (std::size_t at = 0; swapped_ && at < raw_.size(); at += type_->size) {
        std::reverse(raw_.data() + at, raw_.data() + at + type_->size);
      }
      type_->widen(raw_.data(), part);
    }
  }

  Bytes& bytes_;
  Opening& opening_;
  std::string header_;  // without blanks
  const NpyType* type_ = nullptr;
  bool swapped_ = false;
  std::string raw_;
};

}  // namespace

Data read_npy(Bytes& bytes, Opening& opening) {
  return NpyReader(bytes, opening).read();
}

}  // namespace eagl::io
