#include "server/monitor/screen.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <numbers>
#include <type_traits>

namespace headwater::server {
namespace {

// The variance below which a count is too far from normal to judge.
constexpr double kLeastScreenVariance = 16;

template <typename T>
T LoadValue(const std::byte* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

template <typename T>
T JustBelow(T value) {
  if constexpr (std::is_integral_v<T>) {
    return value == std::numeric_limits<T>::min() ? value : value - 1;
  } else {
    return std::nextafter(value, std::numeric_limits<T>::lowest());
  }
}

}  // namespace

void Screen::Add(std::span<const std::byte> values, size_t stride) {
  if (type_ == core::ValueType::kFloat64) {
    AddAs<double>(values, stride);
  } else if (type_ == core::ValueType::kFloat32) {
    AddAs<float>(values, stride);
  } else {
    AddAs<int64_t>(values, stride);  // Unsigned words split as well in the signed order.
  }
}

template <typename T>
void Screen::AddAs(std::span<const std::byte> values, size_t stride) {
  const size_t step = stride * sizeof(T);
  for (; piloted_ < kPilotValues && !values.empty(); values = values.subspan(step)) {
    std::memcpy(&pilot_[piloted_ * sizeof(T)], values.data(), sizeof(T));
    if (++piloted_ == kPilotValues) ChooseCut<T>();
  }
  const T cut = LoadValue<T>(pilot_.data());
  if (stride == 1) {
    CountSides({reinterpret_cast<const T*>(values.data()), values.size() / step}, cut, counts_);
    return;
  }
  std::array<T, 256> gathered;
  while (!values.empty()) {
    const size_t count = std::min(gathered.size(), values.size() / step);
    for (size_t i = 0; i < count; ++i) gathered[i] = LoadValue<T>(&values[i * step]);
    CountSides(std::span<const T>(gathered).first(count), cut, counts_);
    values = values.subspan(count * step);
  }
}

template <typename T>
void Screen::ChooseCut() {
  std::array<T, kPilotValues> first;
  std::memcpy(first.data(), pilot_.data(), sizeof first);
  std::array<T, kPilotValues> sorted = first;
  std::ranges::sort(sorted);
  T cut = sorted[kPilotValues / 2];
  // Where the median is also the largest value, only a lower cut can split the law.
  if (cut == sorted.back() && static_cast<double>(cut) > lowest_) cut = JustBelow(cut);
  std::memcpy(pilot_.data(), &cut, sizeof cut);
  CountSides(std::span<const T>(first), cut, counts_);
}

std::optional<double> Screen::cut() const {
  if (piloted_ < kPilotValues) return std::nullopt;
  if (type_ == core::ValueType::kFloat64) return LoadValue<double>(pilot_.data());
  if (type_ == core::ValueType::kFloat32) return LoadValue<float>(pilot_.data());
  return static_cast<double>(LoadValue<int64_t>(pilot_.data()));
}

void Screen::ExpectAbove(double low, double high) {
  least_above_ = low;
  most_above_ = high;
  next_look_ = kSmallestPool;
}

void Screen::Restart() {
  counts_ = {};
  next_look_ = kSmallestPool;
}

std::optional<Screen::Look> Screen::LookIfDue() {
  if (counts_.values < next_look_) return std::nullopt;
  const auto n = static_cast<double>(counts_.values);
  std::optional<Look> worst;
  const auto consider = [&](absl::string_view test, absl::string_view variant, uint64_t count,
                            double mean, double variance) {
    if (variance < kLeastScreenVariance) return;
    const double z = (static_cast<double>(count) - mean) / std::sqrt(variance);
    if (worst && std::abs(z) <= std::abs(worst->z)) return;
    worst = {test, variant, counts_.values, z, std::erfc(std::abs(z) / std::numbers::sqrt2)};
  };

  const double above = static_cast<double>(counts_.above) / n;
  const double expected = std::clamp(above, least_above_, most_above_);
  consider("frequency", "", counts_.above, n * expected, n * expected * (1 - expected));
  // Given the count above, the order is free of the law (Wald and Wolfowitz 1940).
  const double differ = 2 * above * (1 - above);
  constexpr std::array<absl::string_view, SideCounts::kLags> kVariants = {"", "lag=2", "lag=3"};
  for (size_t i = 0; i < kVariants.size(); ++i) {
    consider(i == 0 ? "runs" : "serial_correlation", kVariants[i], counts_.changes[i], n * differ,
             n * differ * differ);
  }

  next_look_ = std::min(2 * counts_.values, kLargestPool);
  if (counts_.values >= kLargestPool) counts_ = {.recent = counts_.recent};
  return worst;
}

}  // namespace headwater::server
