#pragma once

#include <memory>

#include "client/local/audit_log.h"
#include "client/src/transport.h"
#include "core/base/lru_cache.h"
#include "core/drawing/draw.h"

namespace headwater::internal {

// Makes a stream's values in this process from its descriptor alone, by the server's own code.
// Safe to share between threads, and must outlive its draws.
class LocalDraws {
 public:
  // With a log, which must outlive this, draws are recorded there and obey its verdicts.
  explicit LocalDraws(AuditLog* audit = nullptr) : audit_(audit) {}

  // FAILED_PRECONDITION unless the descriptor's definition and name give its index and fingerprint.
  absl::StatusOr<core::Seed> SeedOf(const v1::StreamDescriptor& stream);

  absl::StatusOr<v1::AddressOfResponse> AddressOf(const v1::StreamDescriptor& stream,
                                                  const v1::AddressOfRequest& request);

  core::Caches& caches() { return caches_; }
  // Null without a log.
  std::shared_ptr<AuditAccount> AccountOf(const v1::StreamDescriptor& stream);

  // Warnings go to `transport`.
  std::unique_ptr<PendingDraw> Start(Transport& transport, const DescriptorPtr& stream,
                                     v1::DrawRequest request, DrawMode mode);

 private:
  AuditLog* const audit_;
  core::LruCache<core::Seed> seeds_{size_t{64} << 20};
  core::LruCache<bool> checked_streams_{size_t{24} << 20};
  core::Caches caches_{core::Caches::InProcess{}};
};

}  // namespace headwater::internal
