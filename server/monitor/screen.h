// The cheap tests: frequency, runs and serial correlation of which side of a cut each value is on.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "absl/strings/string_view.h"
#include "core/laws/law.h"
#include "server/monitor/screen_kernel.h"

namespace headwater::server {

// Pools the fresh values of one law on one stream, over all draws and substreams, so that many
// small draws count as one large one. The cut is the median of the first few values.
class Screen {
 public:
  // The worst result of one look at the pool. Its p-value is a normal approximation, which is good
  // enough to raise a suspicion.
  struct Look {
    absl::string_view test;
    absl::string_view variant;
    uint64_t values = 0;
    double z = 0;
    double p_value = 1;
  };

  // `lowest` is the least value of the law.
  Screen(core::ValueType type, double lowest) : type_(type), lowest_(lowest) {}

  // Takes every `stride`th value.
  void Add(std::span<const std::byte> values, size_t stride);

  // A result each time that the pool has doubled, if the values vary enough for one.
  std::optional<Look> LookIfDue();

  // Empties the pool, and keeps the cut.
  void Restart();

  // The frequency test waits to be told that from `low` to `high` of the law lies above the cut.
  std::optional<double> cut() const;
  void ExpectAbove(double low, double high);

 private:
  static constexpr size_t kPilotValues = 15;
  static constexpr uint64_t kSmallestPool = 512;
  // A pool starts again at this size, so that a late fault is not diluted.
  static constexpr uint64_t kLargestPool = uint64_t{1} << 24;

  template <typename T>
  void AddAs(std::span<const std::byte> values, size_t stride);
  template <typename T>
  void ChooseCut();

  core::ValueType type_;
  uint8_t piloted_ = 0;
  double lowest_;
  // The first values, until the cut is chosen; then the cut.
  alignas(8) std::array<std::byte, 8 * kPilotValues> pilot_ = {};
  SideCounts counts_;
  uint64_t next_look_ = kSmallestPool;
  double least_above_ = 0;
  double most_above_ = 1;
};

}  // namespace headwater::server
