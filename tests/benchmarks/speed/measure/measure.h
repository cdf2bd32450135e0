#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

namespace measure {

using Arguments = std::vector<std::string>;
using Figures = std::vector<double>;

template <typename Work>
double Seconds(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// Keeps the compiler from dropping the work that made a value.
template <typename T>
void Keep(const T& value) {
  asm volatile("" : : "g"(&value) : "memory");
}

// The monitor skips ranges that it has seen, so each measurement takes a substream of its own.
inline uint64_t FreshSubstream() {
  return std::chrono::steady_clock::now().time_since_epoch().count();
}

inline double Percentile(std::vector<double> values, size_t percent) {
  std::sort(values.begin(), values.end());
  return values.at((values.size() - 1) * percent / 100);
}

// Each gives values a second unless it says otherwise.
Figures InProcess(const Arguments& engine_spec_count_and_perhaps_buffer);
// The rate that stores alone would allow, and that `ars`'s rounds alone would; 0 without VAES.
Figures Limits(const Arguments& count);
Figures Peer(const Arguments& library_spec_count);
Figures PeerOneAtATime(const Arguments& count);
Figures Served(const Arguments& address_spec_count_position);
Figures Plain(const Arguments& address_count);
Figures Buffered(const Arguments& address_count);
// Median seconds a call for each address, with the calls taking turns.
Figures Unary(const Arguments& calls_addresses);
// Seconds a value for each of ten turns of each server, which has its own number of streams.
Figures ManyStreams(const Arguments& calls_then_address_streams);
// Errors; the median and 99th-percentile seconds a call; values a second.
Figures ManyReaders(const Arguments& address_readers_calls_values);
// Calls a second; errors; the median and 99th-percentile seconds a call.
Figures Crowd(const Arguments& address_readers_seconds_values);

}  // namespace measure
