// A stream whose values this process computes.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "client/local/audit_log.h"
#include "client/python/local/binding.h"
#include "core/drawing/caches.h"
#include "core/streams/seed.h"

namespace headwater::python {

// Cheap to copy. Only the constructor needs the GIL.
class Source {
 public:
  // From an encoded StreamDescriptor. With no `audit`, nothing is recorded.
  Source(const nb::bytes& descriptor, internal::AuditLog* audit);

  // One set for the whole process.
  static core::Caches& caches();

  const core::Seed& seed() const { return seed_; }
  const core::EngineTraits& traits() const { return seed_.engine()->traits(); }
  uint64_t index() const { return index_; }
  internal::AuditAccount* account() const { return account_.get(); }

  // Whether the audit has no refusal and no warning for the next draw.
  bool quiet() const { return account_ == nullptr || account_->quiet(); }

  std::unique_ptr<core::Generator> GeneratorAt(uint64_t substream, uint64_t position) const {
    return caches().TakeGenerator(*seed_.engine(), {index_, substream, position});
  }

  // Tells the audit of 8-byte values. `spec()` names their law, and is seldom called.
  template <typename Spec>
  void Record(uint64_t substream, uint64_t position, uint64_t positions,
              std::span<const std::byte> values, const Spec& spec) const {
    if (account_ == nullptr) return;
    if (account_->Record({substream, position, positions, values.size() / 8}) == 0) return;
    account_->Sample(substream, position, spec(), {}, values);
  }

 private:
  Source(const v1::StreamDescriptor& stream, internal::AuditLog* audit);

  core::Seed seed_;
  uint64_t index_;
  std::shared_ptr<internal::AuditAccount> account_;
};

absl::StatusOr<core::Sampler> SamplerOf(const core::EnginePtr& engine, absl::string_view spec);

}  // namespace headwater::python
