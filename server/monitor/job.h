#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "server/monitor/law_probe.h"
#include "server/monitor/watch.h"
#include "server/registry/stream.h"

namespace headwater::server {

// Stands for a law, its type and whether it is antithetic.
uint64_t LawKeyOf(const std::string& law, const core::Sampler& sampler);

// A deep test that is due, and the draw that gave rise to it.
struct TestJob {
  enum class Kind {
    kGrowth,           // The engine's next larger window.
    kRepeat,           // One more window, where the stream has moved on to.
    kLawWindow,        // The next on a law's ladder.
    kRowLawWindow,     // One window for the law of a sampled row.
    kPair,             // A stream or a substream against its neighbour.
    kConfirmation,     // A larger window around one that was suspected.
    kLawConfirmation,  // Follows that if a law was suspected.
  };

  // What a suspicion from this job is about.
  uint64_t Subject() const;
  // For an engine or a pair, by WindowAround.
  Window EngineWindow() const;
  size_t MemoryBytes() const;

  Kind kind = Kind::kGrowth;
  std::shared_ptr<Watch> watch;
  StreamPtr stream;
  core::EnginePtr engine;
  // The unbroken run of served positions that ends with the draw.
  core::Address run_first;
  uint64_t run_last = 0;
  uint64_t size = 0;  // Of the window, unless the stream is shorter.
  std::shared_ptr<const Partner> partner = nullptr;
  // Null unless a law is tested or suspected.
  SamplerPtr sampler = nullptr;
  LawTextPtr law = nullptr;
  uint32_t coordinate = 0;
  uint8_t law_step = 0;
};

}  // namespace headwater::server
