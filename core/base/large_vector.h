#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace headwater::core {

// Asks for huge pages if the block is large. Small ones would take longer to fault in than to fill.
void PreferHugePages(void* block, size_t bytes);

template <typename T>
struct LargeAllocator {
  using value_type = T;

  LargeAllocator() = default;
  template <typename Other>
  LargeAllocator(const LargeAllocator<Other>& /*other*/) {}  // NOLINT(google-explicit-constructor)
  bool operator==(const LargeAllocator&) const = default;

  T* allocate(size_t count) {
    T* const block = std::allocator<T>().allocate(count);
    PreferHugePages(block, count * sizeof(T));
    return block;
  }
  void deallocate(T* block, size_t count) { std::allocator<T>().deallocate(block, count); }
  void construct(T* item) { ::new (static_cast<void*>(item)) T; }
};

// For a table that may run to many megabytes. New numbers in it are not set to zero.
template <typename T>
using LargeVector = std::vector<T, LargeAllocator<T>>;

}  // namespace headwater::core
