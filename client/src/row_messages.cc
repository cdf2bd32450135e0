// Keys and columns within a request.
#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/src/rows.h"
#include "core/base/utf8.h"

namespace headwater::internal {
namespace {

constexpr size_t kItemBytes = 8;

template <typename T>
void SetItems(std::span<const T> items, v1::KeyPart& part) {
  if constexpr (std::is_same_v<T, std::string>) {
    part.mutable_texts()->mutable_items()->Add(items.begin(), items.end());
  } else {
    std::string& bytes = std::is_signed_v<T> ? *part.mutable_int64s() : *part.mutable_uint64s();
    bytes.assign(reinterpret_cast<const char*>(items.data()), items.size_bytes());
  }
}

void DropKeys(size_t keys, v1::KeyPart& part) {
  if (part.has_texts()) {
    auto& items = *part.mutable_texts()->mutable_items();
    if (items.size() > 1) items.DeleteSubrange(0, static_cast<int>(keys));
  } else {
    std::string& bytes = part.has_int64s() ? *part.mutable_int64s() : *part.mutable_uint64s();
    if (bytes.size() > kItemBytes) bytes.erase(0, keys * kItemBytes);
  }
}

absl::Status CheckTexts(const KeyPart& part) {
  const auto* texts = std::get_if<std::vector<std::string>>(&part.items());
  if (texts == nullptr) return absl::OkStatus();
  const auto bad = std::ranges::find_if_not(*texts, IsUtf8);
  if (bad == texts->end()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("key: a text must be UTF-8 (index ", bad - texts->begin(), ")"));
}

}  // namespace

absl::StatusOr<size_t> CountKeys(absl::Span<const KeyPart> key) {
  constexpr size_t kMostParts = 4;
  if (key.empty() || key.size() > kMostParts) {
    return absl::InvalidArgumentError(
        absl::StrCat("key: must have 1 to 4 parts; got ", key.size()));
  }
  size_t keys = 1;
  for (const KeyPart& part : key) {
    if (absl::Status status = CheckTexts(part); !status.ok()) return status;
    if (part.size() == 1) continue;
    if (keys != 1 && part.size() != keys) {
      return absl::InvalidArgumentError(
          absl::StrCat("key: each part must have one item, or as many as the others (", keys,
                       "); got ", part.size()));
    }
    keys = part.size();
  }
  return keys;
}

void AddKeys(absl::Span<const KeyPart> key, size_t first, size_t end, KeyParts& parts) {
  const auto add = [&](const auto& items) {
    const std::span all(items);
    SetItems(all.size() == 1 ? all : all.subspan(first, end - first), *parts.Add());
  };
  for (const KeyPart& part : key) std::visit(add, part.items());
}

size_t BytesPerKey(absl::Span<const KeyPart> key) {
  size_t bytes = 0;
  for (const KeyPart& part : key) {
    if (part.size() <= 1) continue;
    bytes += kItemBytes;
    if (const auto* texts = std::get_if<std::vector<std::string>>(&part.items())) {
      bytes += std::ranges::max_element(*texts, {}, &std::string::size)->size();
    }
  }
  return bytes;
}

void DropRows(uint64_t variates, v1::DrawRequest& request) {
  for (v1::Column& column : *request.mutable_columns()) {
    column.mutable_data()->erase(0, variates * std::max(column.width(), 1U) * kItemBytes);
  }
  const uint64_t per_key = std::max<uint64_t>(request.variates_per_key(), 1);
  const uint64_t keys = (request.first_row() % per_key + variates) / per_key;
  for (v1::KeyPart& part : *request.mutable_key()) DropKeys(keys, part);
  request.set_first_row(request.first_row() + variates);
}

}  // namespace headwater::internal
