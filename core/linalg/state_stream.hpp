#pragma once

#include <cstddef>
#include <type_traits>
#include <vector>

#include "core/linalg/sparse_symmetric.hpp"

namespace eagl {

// Saves or loads the state of a computation, so that one function describes both. The bytes are
// those in memory, and mean nothing to another build.
class StateStream {
 public:
  virtual ~StateStream() = default;

  virtual void bytes(void* data, std::size_t size) = 0;

  template <class Value>
  void value(Value& item) {
    static_assert(std::is_trivially_copyable_v<Value>);
    bytes(&item, sizeof item);
  }

  // Only the length of a container, which it then has.
  template <class Container>
  void length(Container& items) {
    std::size_t size = items.size();
    value(size);
    items.resize(size);
  }

  // Of a vector or a string.
  template <class Container, class Value = typename Container::value_type>
  void values(Container& items) {
    static_assert(std::is_trivially_copyable_v<Value>);
    length(items);
    bytes(items.data(), items.size() * sizeof(Value));
  }

  // Of an Eigen matrix or vector that has its size already.
  template <class Array>
  void array(Array& items) {
    bytes(items.data(), items.size() * sizeof *items.data());
  }

  void matrix(SparseSymmetric& item) {
    value(item.size);
    values(item.entries);
  }
};

}  // namespace eagl
