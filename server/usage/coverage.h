#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "headwater/v1/usage.pb.h"

namespace headwater::server {

// Which places have been read, and which more than once, in bounded room. A place is a number in a
// lane, such as a position in a substream.
//
// It is exact while the places form few runs. Past that it keeps one place in each aligned block of
// 2^level, and its counts are unbiased estimates (Gibbons, "Distinct sampling for highly-accurate
// answers to distinct values queries and event reports", 2001). A hash picks which half of a block
// holds that place, so every server keeps the same ones, and a run of places stays a run.
class Coverage {
 public:
  static constexpr size_t kMostRuns = 1024;

  struct Run {
    uint64_t lane = 0;
    uint64_t first = 0;
    uint64_t last = 0;
    bool reread = false;
  };

  enum class Rereads { kCounted, kIgnored };

  explicit Coverage(Rereads rereads) : rereads_(rereads) {}

  void Add(uint64_t lane, uint64_t first, uint64_t last);
  void Add(const v1::CoverageRecord& record);

  v1::CoverageRecord ToRecord() const;
  size_t MemoryBytes() const { return runs_.capacity() * sizeof(Run); }

  struct Summary {
    uint64_t places = 0;
    uint64_t reread_places = 0;
    bool estimated = false;
    std::vector<Run> runs = {};  // In order; empty if estimated.
  };
  Summary Summarise() const;

 private:
  void Append(Run run, uint32_t level);
  void RaiseTo(uint32_t level);
  void JoinRuns();
  void Compact();

  Rereads rereads_;
  uint32_t level_ = 0;
  std::vector<Run> runs_;  // In blocks of 2^level. They may overlap until they are joined.
};

}  // namespace headwater::server
