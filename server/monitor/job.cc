#include "server/monitor/job.h"

#include "absl/hash/hash.h"

namespace headwater::server {

uint64_t LawKeyOf(const std::string& law, const core::Sampler& sampler) {
  // A spec may run to megabytes. The server's cache keeps such a one at one address.
  constexpr size_t kHashedSpecBytes = 4096;
  return absl::HashOf(absl::string_view(law).substr(0, kHashedSpecBytes),
                      law.size() > kHashedSpecBytes ? &law : nullptr, sampler.type(),
                      sampler.antithetic());
}

uint64_t TestJob::Subject() const {
  if (law) return LawKeyOf(*law, *sampler);
  if (!partner) return 0;
  return absl::HashOf(run_first.substream, partner->first.stream, partner->first.substream);
}

Window TestJob::EngineWindow() const {
  Window window = WindowAround(engine->traits(), run_first, size);
  window.partner = partner;
  return window;
}

size_t TestJob::MemoryBytes() const {
  return stream->seed.MemoryBytes() + (law ? sampler->law().MemoryBytes() + law->size() : 0);
}

}  // namespace headwater::server
