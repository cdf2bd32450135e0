// A draw with all that comes before it, for tests and measurements of long work.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/drawing/draw.h"

namespace headwater::core {

// "[item(0),item(1),...]"
inline std::string ListOf(size_t count, const std::function<double(size_t)>& item) {
  std::string text = "[";
  for (size_t i = 0; i < count; ++i) absl::StrAppend(&text, i == 0 ? "" : ",", item(i));
  return text + "]";
}

// From 1 to 2, in no order.
inline double Scattered(size_t i) { return 1 + static_cast<double>(i * 7919 % 10007) / 10007; }

inline std::string Correlations(size_t size) {
  return ListOf(size * size, [size](size_t at) { return at % (size + 1) == 0 ? 1 : 0.25; });
}

struct Work {
  std::string Label() const {
    std::string label = absl::StrCat(law.substr(0, 70), " on ", engine.substr(0, 50));
    for (const auto& [name, values] : each) absl::StrAppend(&label, ", each ", name);
    return label;
  }

  std::string engine = "philox4x32";
  std::string law = "uniform";
  uint64_t count = 1;
  bool far = false;  // At an address with many bits, and not at the first.
  std::vector<std::pair<std::string, std::vector<double>>> each = {};
};

inline std::vector<double> ScatteredColumn(size_t rows, double scale = 1) {
  std::vector<double> column(rows);
  for (size_t i = 0; i < rows; ++i) column[i] = scale * Scattered(i);
  return column;
}

// Does the work. After an exception it goes on with whatever it had finished.
class Worker {
 public:
  explicit Worker(Work work) : work_(std::move(work)) {}

  absl::Status Run() {
    if (!seed_) {
      HW_ASSIGN_OR_RETURN(seed_, Seed::Make("work", {.engine = work_.engine}));
    }
    if (!draw_) HW_RETURN_IF_ERROR(Plan(*seed_));
    if (!draw_) return absl::InternalError("no draw");
    if (values_ == nullptr) {
      size_ = draw_->remaining().variates * draw_->sampler().variate_bytes();
      values_.reset(new std::byte[size_]);
    }
    return draw_->Fill({values_.get(), size_}).status();
  }

  // As when a call ends and its retry comes: only the seed and the caches are left.
  void DropDraw() { draw_.reset(); }

  absl::string_view values() const { return {reinterpret_cast<const char*>(values_.get()), size_}; }

 private:
  absl::Status Plan(const Seed& seed) {
    const Capacity& capacity = seed.engine()->traits().capacity;
    const auto among = [&](Uint128 count) {
      return work_.far ? static_cast<uint64_t>(count * 5 / 7) : 0;
    };
    DrawRequest request{.law = LawSource::OfText(work_.law),
                        .substream = among(capacity.substreams),
                        .position = among(capacity.positions),
                        .count = work_.count};
    for (const auto& [name, column] : work_.each) {
      request.columns.push_back({.parameter = name,
                                 .width = static_cast<uint32_t>(column.size() / work_.count),
                                 .bytes = std::as_bytes(std::span(column))});
    }
    HW_ASSIGN_OR_RETURN(Draw draw, Draw::Plan(caches_, seed, among(capacity.streams), request));
    draw_.emplace(std::move(draw));
    return absl::OkStatus();
  }

  Work work_;
  Caches caches_;
  std::optional<Seed> seed_;
  std::optional<Draw> draw_;
  std::unique_ptr<std::byte[]> values_;
  size_t size_ = 0;
};

}  // namespace headwater::core
