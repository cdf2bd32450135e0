#include "core/drawing/caches.h"

#include "core/base/float_environment.h"
#include "core/base/lru_cache.h"
#include "core/laws/catalogue.h"

#include <new>

namespace headwater::core {

namespace {

constexpr size_t kMostNamedNumbers = 1 << 14;  // No report to the audit could hold more.
constexpr size_t kUnnamedLawBytes = size_t{256} << 20;

std::string GeneratorKey(const Engine& engine, const Address& at) {
  return absl::StrCat(engine.serial(), "/", at.stream, "/", at.substream, "/", at.position);
}

}  // namespace

struct Caches::Stores {
  LruCache<NamedLaw> laws;
  std::function<void(size_t)> on_built;
  LruCache<std::unique_ptr<Generator>> generators{kGeneratorBytes};
  std::optional<LruCache<NamedLaw>> unnamed_laws = {};
};

Caches::Caches(size_t law_bytes, std::function<void(size_t)> on_built)
    : stores_(new Stores{LruCache<NamedLaw>(law_bytes), std::move(on_built)}) {}

Caches::Caches(InProcess /*tag*/) : Caches() { stores_->unnamed_laws.emplace(kUnnamedLawBytes); }

Caches::~Caches() = default;

absl::StatusOr<NamedLaw> Caches::FindOrMakeLaw(const LawSource& source) {
  using Made = LruCache<NamedLaw>::Made;
  std::optional<LruCache<NamedLaw>>& unnamed = stores_->unnamed_laws;
  const auto make = [&]() -> absl::StatusOr<Made> {
    if (auto kept = unnamed ? unnamed->Get(source.key) : std::nullopt)
      return Made{*std::move(kept)};
    HW_ASSIGN_OR_RETURN(Spec spec, source.read());
    const bool has_text = !unnamed || CountNumbers(spec) <= kMostNamedNumbers;
    if (has_text) {
      HW_ASSIGN_OR_RETURN(spec, CanonicalLaw(spec));
    }
    NamedLaw named{.spec = std::make_shared<const std::string>(has_text ? ToString(spec) : "")};
    HW_ASSIGN_OR_RETURN(named.law, MakeLaw(spec));
    constexpr size_t kSharingBytes = 128;
    const size_t bytes = named.law->MemoryBytes() + named.spec->capacity() + kSharingBytes;
    if (stores_->on_built) stores_->on_built(bytes + source.key.size());
    if (has_text) return Made{std::move(named), bytes};
    if (!source.key.empty()) unnamed->Put(source.key, named, bytes);
    return Made{std::move(named)};
  };
  if (!source.key.empty()) return stores_->laws.FindOrMake(source.key, make);
  HW_ASSIGN_OR_RETURN(Made made, make());
  return std::move(made.value);
}

std::unique_ptr<Generator> Caches::TakeGenerator(const Engine& engine, const Address& at) {
  if (engine.traits().seek != Seek::kInstant) {
    if (auto kept = stores_->generators.Take(GeneratorKey(engine, at))) return *std::move(kept);
    if (stores_->on_built) stores_->on_built(engine.GeneratorBytes());
  }
  const FloatEnvironment environment;
  return engine.At(at, Path::kVector);
}

void Caches::KeepGenerator(const Engine& engine, const Address& at,
                           std::unique_ptr<Generator> generator) {
  if (engine.traits().seek == Seek::kInstant) return;
  try {
    stores_->generators.Put(GeneratorKey(engine, at), std::move(generator),
                            engine.GeneratorBytes());
  } catch (const std::bad_alloc&) {
    // Destructors call this, and nothing is lost but a jump.
  }
}

}  // namespace headwater::core
