// What differs from one variate to the next: parameters, and keys.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <ranges>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"

namespace headwater {

// One parameter's value for each variate, which replaces what the distribution gives:
//
//   reader.FillEach(Binomial(0, 0), {{"n", susceptible}, {"p", risk}}, infected);
//
// It does not own the values. A list such as multinomial's `p` has `width` of them in each row.
class Column {
 public:
  Column(std::string parameter, absl::Span<const double> values, uint32_t width = 1)
      : parameter_(std::move(parameter)),
        bytes_(std::as_bytes(std::span(values.data(), values.size()))),
        width_(width) {}
  Column(std::string parameter, absl::Span<const int64_t> values, uint32_t width = 1)
      : parameter_(std::move(parameter)),
        bytes_(std::as_bytes(std::span(values.data(), values.size()))),
        width_(width),
        whole_(true) {}

  const std::string& parameter() const { return parameter_; }
  std::span<const std::byte> bytes() const { return bytes_; }
  uint32_t width() const { return width_; }
  bool whole() const { return whole_; }
  size_t rows() const { return width_ == 0 ? 0 : bytes_.size() / sizeof(double) / width_; }

 private:
  std::string parameter_;
  std::span<const std::byte> bytes_;
  uint32_t width_;
  bool whole_ = false;
};

using Columns = absl::Span<const Column>;

// An integer of any width, though no character.
template <typename T>
concept KeyInteger = std::integral<T> && !std::same_as<T, char> && sizeof(T) <= 8;

// One part of a key: an integer or a string that every key has, or a range with one for each key.
// It keeps a copy of them, and is itself cheap to copy.
class KeyPart {
 public:
  using Items = std::variant<std::vector<int64_t>, std::vector<uint64_t>, std::vector<std::string>>;

  // NOLINTBEGIN(google-explicit-constructor): a key is written {ids, day, "infection"}.
  template <KeyInteger T>
  KeyPart(T item) : KeyPart(std::span<const T>(&item, 1)) {}
  KeyPart(const char* item) : KeyPart(absl::string_view(item)) {}
  KeyPart(const std::string& item) : KeyPart(absl::string_view(item)) {}
  KeyPart(absl::string_view item) : KeyPart(std::span<const absl::string_view>(&item, 1)) {}

  template <std::ranges::sized_range Range, typename T = std::ranges::range_value_t<Range>>
  requires KeyInteger<T> || std::constructible_from<std::string, T> KeyPart(const Range& items) {
    using Whole = std::conditional_t<std::is_signed_v<T>, int64_t, uint64_t>;
    using Item = std::conditional_t<KeyInteger<T>, Whole, std::string>;
    items_ = std::make_shared<Items>(
        std::vector<Item>(std::ranges::begin(items), std::ranges::end(items)));
  }
  // NOLINTEND(google-explicit-constructor)

  const Items& items() const { return *items_; }
  size_t size() const {
    return std::visit([](const auto& items) { return items.size(); }, *items_);
  }

 private:
  std::shared_ptr<const Items> items_;
};

// One to four parts. Their number and order count, and an integer's width does not.
using Key = std::vector<KeyPart>;

// Where an ordinary draw has the values of a key.
struct KeyAddress {
  uint64_t substream = 0;
  uint64_t position = 0;

  bool operator==(const KeyAddress&) const = default;
};

}  // namespace headwater
