#include "store/chunk.hpp"

#include <zlib.h>

#include <cstdint>
#include <new>

namespace eagl::store {
namespace {

// The first bytes of all values, then the second ones, and so on.
std::string shuffled(const std::string& chunk, std::size_t width) {
  const std::size_t count = chunk.size() / width;
  std::string planes(chunk.size(), '\0');
  for (std::size_t byte = 0; byte < width; ++byte) {
    for (std::size_t value = 0; value < count; ++value) {
      planes[byte * count + value] = chunk[value * width + byte];
    }
  }
  return planes;
}

std::string deflated(const std::string& chunk) {
  uLongf size = compressBound(chunk.size());
  std::string packed(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(packed.data()), &size,
                reinterpret_cast<const Bytef*>(chunk.data()), chunk.size(),
                kDeflateLevel) != Z_OK) {
    throw std::bad_alloc();
  }
  packed.resize(size);
  return packed;
}

// Over big-endian words, in ones' complement: a sum is 0 only if all words are.
std::uint32_t fletcher32(const std::string& bytes) {
  constexpr std::size_t kStretch = 1 << 20;  // bytes between reductions, for no sum to overflow
  const auto reduced = [](std::uint64_t sum) { return sum == 0 ? 0 : (sum - 1) % 65535 + 1; };
  const auto* data = reinterpret_cast<const unsigned char*>(bytes.c_str());

  std::uint64_t low = 0;
  std::uint64_t high = 0;
  for (std::size_t start = 0; start < bytes.size(); start += kStretch) {
    const std::size_t end = std::min(start + kStretch, bytes.size());
    for (std::size_t at = start; at < end; at += 2) {
      low += data[at] << 8 | data[at + 1];  // the string's final zero pads an odd length
      high += low;
    }
    low = reduced(low);
    high = reduced(high);
  }
  return static_cast<std::uint32_t>(high << 16 | low);
}

}  // namespace

std::string filtered(std::string chunk, const Schema::Field& field) {
  if (is_shuffled(field)) {
    chunk = shuffled(chunk, field.width);
  }
  if (is_deflated(field)) {
    chunk = deflated(chunk);
  }
  const std::uint32_t sum = fletcher32(chunk);
  for (int shift = 0; shift < 32; shift += 8) {
    chunk.push_back(static_cast<char>(sum >> shift));
  }
  return chunk;
}

}  // namespace eagl::store
