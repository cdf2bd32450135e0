#include "client/local/audit_draws.h"

#include <algorithm>

#include "proto/mapping/audit.h"

namespace headwater::internal {

void RecordPart(AuditAccount& account, const core::Draw& draw, const core::Range& part,
                std::span<const std::byte> values) {
  const core::Sampler& sampler = draw.sampler();
  const core::SamplerOptions options{sampler.type(), sampler.antithetic()};
  const size_t wanted = account.Record({.substream = part.first.substream,
                                        .position = part.first.position,
                                        .positions = part.variates * sampler.positions(),
                                        .values = part.variates * sampler.width(),
                                        .law = &draw.law(),
                                        .options = options});
  if (wanted == 0) return;
  const size_t bytes = sampler.variate_bytes();
  const uint64_t run = std::clamp<uint64_t>(mapping::kLongestSampleBytes / bytes, 1, part.variates);
  const uint64_t first = account.PickSample(part.variates - run);
  account.Sample(part.first.substream, part.first.position + first * sampler.positions(),
                 *draw.law(), options, values.subspan(first * bytes));
}

}  // namespace headwater::internal
