#include "client/local/audit_draws.h"

#include <algorithm>

#include "proto/mapping/audit.h"

namespace headwater::internal {

void RecordPart(AuditAccount& account, const core::Draw& draw, const core::Range& part,
                std::span<const std::byte> values) {
  const core::Sampler& sampler = draw.sampler();
  const core::SamplerOptions options{sampler.type(), sampler.antithetic()};
  const bool has_text = !draw.law()->empty();
  const bool is_replayed = has_text && !draw.has_columns() && !sampler.is_huge();
  const size_t wanted =
      account.Record({.substream = part.first.substream,
                      .position = part.first.position,
                      .positions = draw.has_key() ? 0 : part.variates * sampler.positions(),
                      .values = part.variates * sampler.width(),
                      .law = is_replayed ? &draw.law() : nullptr,
                      .options = options});
  if (wanted == 0 || !has_text || draw.law()->size() > mapping::kLongestAuditedSpec) return;

  // Only an ordinary draw has neighbours that one sample can hold.
  const size_t bytes = sampler.variate_bytes();
  const size_t room = draw.has_columns() || draw.has_key() ? 0 : mapping::kLongestSampleBytes;
  const uint64_t run = std::clamp<uint64_t>(room / bytes, 1, part.variates);
  for (size_t taken = 0; taken < std::min<uint64_t>(wanted, part.variates); ++taken) {
    const uint64_t first = account.PickSample(part.variates - run);
    const uint64_t variate = draw.made() - part.variates + first;
    const absl::StatusOr<std::string> spec = mapping::SpecOf(draw, variate);
    if (!spec.ok()) return;
    const core::Address at = draw.AddressOf(variate);
    account.Sample(at.substream, at.position, *spec, options,
                   values.subspan(first * bytes, run * bytes));
  }
}

}  // namespace headwater::internal
