#include "server/drawing/draw.h"

#include <malloc.h>

#include <algorithm>
#include <atomic>

#include "core/base/float_environment.h"
#include "core/laws/catalogue.h"
#include "server/drawing/lru_cache.h"
#include "server/translate/distribution.h"
#include "server/translate/unknown_fields.h"

namespace headwater::drawing {

struct NamedLaw {
  core::LawPtr law;
  std::shared_ptr<const std::string> spec;
};

struct KeptGenerator {
  core::EnginePtr owner;  // Keeps the address in the key from being reused.
  std::unique_ptr<core::Generator> generator;
};

namespace {

constexpr size_t kMostKeptGenerators = 2048;
constexpr uint64_t kMostPositionsInPart = 1 << 19;

// glibc keeps the pages of dropped tables in each thread's arena, far past the cache's limit.
void TrimHeapAsTablesTurnOver(size_t new_bytes) {
  constexpr size_t kBytesBetweenTrims = size_t{16} << 20;
  static std::atomic<size_t> built = 0;
  const size_t before = built.fetch_add(new_bytes, std::memory_order_relaxed);
  if (before % kBytesBetweenTrims + new_bytes >= kBytesBetweenTrims) malloc_trim(0);
}

absl::StatusOr<NamedLaw> FindOrMakeLaw(LruCache<NamedLaw>& laws, const v1::Distribution& message) {
  std::string key = message.SerializeAsString();
  if (std::optional<NamedLaw> kept = laws.Get(key)) return *std::move(kept);
  HW_ASSIGN_OR_RETURN(core::Spec spec, translate::ToSpec(message));
  HW_ASSIGN_OR_RETURN(spec, core::CanonicalLaw(spec));
  NamedLaw named{.spec = std::make_shared<const std::string>(core::ToString(spec))};
  HW_ASSIGN_OR_RETURN(named.law, core::MakeLaw(spec));
  constexpr size_t kEntryBytes = 512;
  const size_t bytes = named.law->MemoryBytes() + key.size() + named.spec->size() + kEntryBytes;
  laws.Put(std::move(key), named, bytes);
  TrimHeapAsTablesTurnOver(bytes);
  return named;
}

// DataType lists the value types in ValueType's order, after "unspecified".
static_assert(static_cast<int>(core::ValueType::kUint64) + 1 == v1::DATA_TYPE_UINT64);

absl::StatusOr<core::SamplerOptions> ReadSamplerOptions(const v1::DrawRequest& request) {
  if (!v1::DataType_IsValid(request.dtype())) {
    return core::Invalid("dtype", "must be from 0 to ", v1::DataType_MAX, "; got ",
                         request.dtype());
  }
  core::SamplerOptions options{.antithetic = request.antithetic()};
  if (request.dtype() != v1::DATA_TYPE_UNSPECIFIED) {
    options.type = static_cast<core::ValueType>(request.dtype() - 1);
  }
  return options;
}

bool IsCoveredByLike(const core::Sampler& sampler) {
  const core::Input input = sampler.law().traits().input;
  return input == core::Input::kBits ||
         (input == core::Input::kServedUniforms && sampler.type() == core::ValueType::kFloat64);
}

}  // namespace

struct Caches::Stores {
  explicit Stores(size_t law_bytes) : laws(law_bytes) {}

  LruCache<NamedLaw> laws;
  LruCache<KeptGenerator> generators{kMostKeptGenerators};
};

Caches::Caches(size_t law_bytes) : stores_(std::make_unique<Stores>(law_bytes)) {}
Caches::~Caches() = default;

absl::StatusOr<Draw> Draw::Plan(Caches& caches, const core::Seed& seed, uint64_t stream,
                                const v1::DrawRequest& request) {
  HW_ASSIGN_OR_RETURN(Draw draw, PlanUnplaced(caches, seed, stream, request));
  HW_ASSIGN_OR_RETURN(draw.remaining_,
                      draw.sampler_.Locate({stream, request.substream(), request.position()},
                                           request.first_variate(), draw.remaining_.variates));
  return draw;
}

absl::StatusOr<Draw> Draw::PlanUnplaced(Caches& caches, const core::Seed& seed, uint64_t stream,
                                        const v1::DrawRequest& request) {
  HW_RETURN_IF_ERROR(translate::RefuseUnknownFields("request", request));
  HW_ASSIGN_OR_RETURN(const core::SamplerOptions options, ReadSamplerOptions(request));
  HW_ASSIGN_OR_RETURN(NamedLaw named, FindOrMakeLaw(caches.stores_->laws, request.distribution()));
  HW_ASSIGN_OR_RETURN(core::Sampler sampler,
                      core::Sampler::Make(seed.engine(), std::move(named.law), options));
  uint64_t count = request.count();
  if (request.count_in_values()) {
    if (count % sampler.width() != 0) {
      return core::Invalid("count", "must be a multiple of ", sampler.width(),
                           ", the number of values in one variate; got ", count);
    }
    count /= sampler.width();
  }
  Draw draw(caches, std::move(sampler));
  draw.remaining_ = {.first = {stream, request.substream()}, .variates = count};
  draw.law_ = std::move(named.spec);
  if (!IsCoveredByLike(draw.sampler_)) draw.unmatched_like_ = seed.like();
  return draw;
}

Draw::~Draw() {
  if (generator_ == nullptr || sampler_.engine().traits().seek == core::Seek::kInstant) return;
  if (remaining_.variates == 0 && remaining_.next_position == core::kTwoTo64) return;
  caches_->stores_->generators.Put(GeneratorKey(),
                                   {sampler_.shared_engine(), std::move(generator_)}, 1);
}

absl::Status Draw::MoveTo(core::Uint128 position) {
  if (position >= sampler_.engine().traits().capacity.positions) {
    return core::OutOfRange("count", "the cursor is at the end of its substream; reset it");
  }
  core::Address first = remaining_.first;
  first.position = static_cast<uint64_t>(position);
  HW_ASSIGN_OR_RETURN(remaining_, sampler_.Locate(first, 0, remaining_.variates));
  return absl::OkStatus();
}

size_t Draw::NextPartBytes(size_t limit) const {
  const auto work = sampler_.positions() * static_cast<uint64_t>(sampler_.law().traits().tries);
  const uint64_t fitting = std::min(limit / sampler_.variate_bytes(), kMostPositionsInPart / work);
  return std::min(std::max<uint64_t>(fitting, 1), remaining_.variates) * sampler_.variate_bytes();
}

core::Range Draw::Fill(std::span<std::byte> out) {
  core::Range part{.first = remaining_.first, .variates = out.size() / sampler_.variate_bytes()};
  part.next_position = part.first.position + core::Uint128{part.variates} * sampler_.positions();
  if (out.empty()) return part;
  if (generator_ == nullptr && sampler_.engine().traits().seek != core::Seek::kInstant) {
    if (auto kept = caches_->stores_->generators.Take(GeneratorKey())) {
      generator_ = std::move(kept->generator);
    }
  }
  if (generator_ == nullptr) {
    const core::FloatEnvironment environment;
    generator_ = sampler_.engine().At(part.first, core::Path::kVector);
  }
  sampler_.Fill(*generator_, part.first, out);
  remaining_.first.position = static_cast<uint64_t>(part.next_position);
  remaining_.variates -= part.variates;
  return part;
}

v1::DrawResponse Draw::Describe(const core::Range& range) const {
  v1::DrawResponse reply;
  reply.set_position(range.first.position);
  reply.set_next_position(static_cast<uint64_t>(range.next_position));
  reply.set_exhausted(range.next_position == core::kTwoTo64);
  reply.set_count(range.variates);
  reply.set_dtype(static_cast<v1::DataType>(static_cast<int>(sampler_.type()) + 1));
  reply.mutable_shape()->Add(sampler_.shape().begin(), sampler_.shape().end());
  reply.set_positions_per_variate(sampler_.positions());
  if (unmatched_like_ != core::Like::kHeadwater) {
    reply.add_warnings(absl::StrCat(
        "--like ", core::Name(unmatched_like_), " covers float64 uniforms only: other draws use ",
        "Headwater's own sampler, and will not equal what the original's samplers give"));
  }
  const std::optional<core::Uint128>& cycle = sampler_.engine().traits().cycle;
  if (cycle && range.next_position > *cycle) {
    reply.add_warnings(absl::StrCat("the stream has cycled: its values repeat with a period of ",
                                    core::Readable(static_cast<core::Int128>(*cycle))));
  }
  return reply;
}

std::string Draw::GeneratorKey() const {
  const core::Address& at = remaining_.first;
  return absl::StrCat(reinterpret_cast<uintptr_t>(&sampler_.engine()), "/", at.stream, "/",
                      at.substream, "/", at.position);
}

}  // namespace headwater::drawing
