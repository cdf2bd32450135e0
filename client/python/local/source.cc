#include "client/python/local/source.h"

#include "client/local/local_draws.h"
#include "core/base/status.h"

namespace headwater::python {
namespace {

// Never destroyed, since a daemon thread may draw while the process ends.
internal::LocalDraws& SharedDraws() {
  static auto* const kDraws = new internal::LocalDraws();
  return *kDraws;
}

v1::StreamDescriptor DecodedDescriptor(const nb::bytes& encoded) {
  v1::StreamDescriptor stream;
  Decode(encoded, stream);
  return stream;
}

}  // namespace

Source::Source(const nb::bytes& descriptor, internal::AuditLog* audit)
    : Source(DecodedDescriptor(descriptor), audit) {}

Source::Source(const v1::StreamDescriptor& stream, internal::AuditLog* audit)
    : seed_(ValueOf(SharedDraws().SeedOf(stream))),
      index_(stream.index()),
      account_(audit == nullptr ? nullptr : audit->Open(stream.stream(), stream.fingerprint())) {}

core::Caches& Source::caches() { return SharedDraws().caches(); }

absl::StatusOr<core::Sampler> SamplerOf(const core::EnginePtr& engine, absl::string_view spec) {
  HW_ASSIGN_OR_RETURN(core::NamedLaw named,
                      Source::caches().FindOrMakeLaw(core::LawSource::OfText(spec)));
  return core::Sampler::Make(engine, std::move(named.law));
}

}  // namespace headwater::python
