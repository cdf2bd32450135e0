#include "server/monitor/history.h"

#include <algorithm>
#include <utility>

namespace headwater::server {
namespace {

constexpr size_t kRecordsPerStream = 16;
// Past this many separate ones, a stream forgets where it has been tested.
constexpr size_t kMostTestedRanges = 8;

void CountCoverage(WatchTable& watches, Watch& watch, const Window& window)
    ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex) {
  watch.largest_window = std::max(watch.largest_window, window.count);
  if (watch.deep_tested.size() >= kMostTestedRanges) watch.deep_tested.Clear();
  const core::Address& start = window.first;
  uint64_t tested = 0;
  uint64_t served = 0;
  const ReadRanges& read = watch.read;
  watch.deep_tested.Add(start.substream, start.position, start.position + (window.count - 1),
                        [&](uint64_t first, uint64_t last) {
                          tested += last - first + 1;
                          served += read.CountWithin(start.substream, first, last);
                        });
  watch.read_ahead_positions += tested - served;
  watches.CountDeepTested(
      watch, static_cast<uint64_t>(static_cast<double>(served) * watch.values_per_position));
}

}  // namespace

void Record(WatchTable& watches, Watch& watch, const TestedWindow& tested) {
  if (tested.results.empty()) return;
  watch.has_results = true;
  const Window& window = tested.window;
  if (!window.law && !window.partner) CountCoverage(watches, watch, window);

  WindowRecord record{.window = Shortened(window), .time = absl::Now()};
  if (record.window.law_is_cut_short) return;
  const bool has_room = watches.HasRoomForRecords();
  if (has_room) {
    record.findings.reserve(tested.results.size());
    for (const auto& result : tested.results) record.findings.push_back(Finding::Of(result));
  } else {
    record.findings = {
        Finding::Of(std::ranges::min(tested.results, {}, &statistics::Result::p_value))};
  }
  // A stream may be in any number of pairs, which must not push out its own windows.
  if (window.partner) {
    std::erase_if(watch.history, [](const WindowRecord& old) { return !!old.window.partner; });
  }
  if (watch.history.size() >= (has_room ? kRecordsPerStream : 1)) {
    watch.history.erase(watch.history.begin());
  }
  watch.history.push_back(std::move(record));
}

}  // namespace headwater::server
