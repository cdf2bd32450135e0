#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

#include "headwater/v1/stream_service.pb.h"

namespace headwater {

// The types that values come in. Counts and indices are int64_t, and may be drawn as double or
// float where that is exact; `bits` and `uint64` are uint64_t.
template <typename T>
concept ValueType = std::same_as<T, double> || std::same_as<T, float> || std::same_as<T, int64_t> ||
    std::same_as<T, uint64_t>;

// The caller's memory that a draw fills: a span, a vector or an array of a ValueType. Vectors and
// paths lie one after another, so its size must be a multiple of theirs.
class Output {
 public:
  template <typename Values>
  requires ValueType<typename decltype(std::span(std::declval<Values&>()))::element_type>
  // NOLINTNEXTLINE(bugprone-forwarding-reference-overload): the constraint rules out Output.
  Output(Values&& values)
      : bytes_(std::as_writable_bytes(std::span(values))),
        size_(std::size(values)),
        type_(TypeOf(std::data(values))) {}

  std::span<std::byte> bytes() const { return bytes_; }
  size_t size() const { return size_; }
  v1::DataType type() const { return type_; }

  // The first `count` values, which is at most size().
  Output First(size_t count) const {
    Output front = *this;
    front.bytes_ = bytes_.first(count == 0 ? 0 : bytes_.size() / size_ * count);
    front.size_ = count;
    return front;
  }

 private:
  static v1::DataType TypeOf(const double* /*values*/) { return v1::DATA_TYPE_FLOAT64; }
  static v1::DataType TypeOf(const float* /*values*/) { return v1::DATA_TYPE_FLOAT32; }
  static v1::DataType TypeOf(const int64_t* /*values*/) { return v1::DATA_TYPE_INT64; }
  static v1::DataType TypeOf(const uint64_t* /*values*/) { return v1::DATA_TYPE_UINT64; }

  std::span<std::byte> bytes_;
  size_t size_;
  v1::DataType type_;
};

}  // namespace headwater
