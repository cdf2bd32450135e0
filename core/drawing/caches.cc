#include "core/drawing/caches.h"

#include "core/base/float_environment.h"
#include "core/base/lru_cache.h"
#include "core/laws/catalogue.h"

namespace headwater::core {

struct KeptGenerator {
  EnginePtr owner;  // Keeps the engine's place in memory, which is in the key, from being reused.
  std::unique_ptr<Generator> generator;
};

namespace {

constexpr size_t kMostKeptGenerators = 2048;
constexpr size_t kMostNamedNumbers = 1 << 14;  // No report to the audit could hold more.
constexpr size_t kUnnamedLawBytes = size_t{256} << 20;

std::string GeneratorKey(const Engine& engine, const Address& at) {
  return absl::StrCat(reinterpret_cast<uintptr_t>(&engine), "/", at.stream, "/", at.substream, "/",
                      at.position);
}

}  // namespace

struct Caches::Stores {
  LruCache<NamedLaw> laws;
  std::function<void(size_t)> on_built;
  LruCache<KeptGenerator> generators{kMostKeptGenerators};
  std::optional<LruCache<NamedLaw>> unnamed_laws = {};
};

Caches::Caches(size_t law_bytes, std::function<void(size_t)> on_built)
    : stores_(new Stores{LruCache<NamedLaw>(law_bytes), std::move(on_built)}) {}

Caches::Caches(InProcess /*tag*/) : Caches() { stores_->unnamed_laws.emplace(kUnnamedLawBytes); }

Caches::~Caches() = default;

absl::StatusOr<NamedLaw> Caches::FindOrMakeLaw(const LawSource& source) {
  if (std::optional<NamedLaw> kept = stores_->laws.Get(source.key)) return *std::move(kept);
  std::optional<LruCache<NamedLaw>>& unnamed = stores_->unnamed_laws;
  if (auto kept = unnamed ? unnamed->Get(source.key) : std::nullopt) return *std::move(kept);
  HW_ASSIGN_OR_RETURN(Spec spec, source.read());
  const bool has_text = !unnamed || CountNumbers(spec) <= kMostNamedNumbers;
  if (has_text) {
    HW_ASSIGN_OR_RETURN(spec, CanonicalLaw(spec));
  }
  NamedLaw named{.spec = std::make_shared<const std::string>(has_text ? ToString(spec) : "")};
  HW_ASSIGN_OR_RETURN(named.law, MakeLaw(spec));
  constexpr size_t kEntryBytes = 512;
  const size_t bytes =
      named.law->MemoryBytes() + source.key.size() + named.spec->size() + kEntryBytes;
  if (!source.key.empty()) (has_text ? stores_->laws : *unnamed).Put(source.key, named, bytes);
  if (stores_->on_built) stores_->on_built(bytes);
  return named;
}

std::unique_ptr<Generator> Caches::TakeGenerator(const Engine& engine, const Address& at) {
  if (engine.traits().seek != Seek::kInstant) {
    if (auto kept = stores_->generators.Take(GeneratorKey(engine, at))) {
      return std::move(kept->generator);
    }
  }
  const FloatEnvironment environment;
  return engine.At(at, Path::kVector);
}

void Caches::KeepGenerator(EnginePtr engine, const Address& at,
                           std::unique_ptr<Generator> generator) {
  if (engine->traits().seek == Seek::kInstant) return;
  std::string key = GeneratorKey(*engine, at);
  stores_->generators.Put(std::move(key), {std::move(engine), std::move(generator)}, 1);
}

}  // namespace headwater::core
