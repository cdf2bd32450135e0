// Holds the sizes that caches are told to what the allocator has really given out.
#include <gtest/gtest.h>
#include <malloc.h>

#include "core/base/lru_cache.h"
#include "core/laws/catalogue.h"
#include "tests/unit/bounded/long_work.h"
#include "tests/unit/engines/engine_cases.h"

namespace headwater::core {
namespace {

int64_t HeapBytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<int64_t>(heap.uordblks + heap.hblkhd);
}

// Free blocks that the allocator holds ready count as in use, so this fills every such list.
int64_t SettledHeapBytes() {
  for (size_t size = 24; size <= 1032; size += 16) {
    std::array<void* volatile, 16> blocks = {};
    for (void* volatile& block : blocks) block = malloc(size);
    for (void* block : blocks) free(block);
  }
  return HeapBytes();
}

// What dropping the holder gives back. Anything that the process shares stays.
template <typename Holder>
size_t BytesFreedBy(Holder& holder) {
  const int64_t before = SettledHeapBytes();
  holder.reset();
  return static_cast<size_t>(std::max<int64_t>(before - SettledHeapBytes(), 0));
}

class StatedBytes : public testing::Test {
 protected:
  void SetUp() override {
    auto block = std::make_unique<std::array<char, 50'000>>();
    if (BytesFreedBy(block) < 50'000) GTEST_SKIP() << "a sanitizer has replaced the allocator";
  }

  // A large block is a whole number of pages. Far too high a figure would waste a cache.
  static void ExpectBound(size_t stated, size_t real, size_t slack, const std::string& what) {
    EXPECT_LE(real, stated + stated / 32) << what;
    EXPECT_LE(stated, 3 * real + slack) << what;
  }
};

TEST_F(StatedBytes, BoundEverySeedAndItsGenerators) {
  std::vector<EngineCase> cases = AllEngineCases();
  for (const std::string& largest : std::vector<std::string>{
           "sfmt(exponent=216091)", "tausworthe(r=216,q=1279)",
           "fibonacci(r=418,s=1279,op=xor,m=2^64)",
           "mrg(m=2^61-1,a=" +
               ListOf(128, [](size_t i) { return 1000.0 + static_cast<double>(i); }) + ")",
           "combined(of=[sfmt(exponent=216091),mrg32k3a,knuth_taocp_2002_double])",
           "sobol(dimension=3667,randomise=owen)", "halton(dimension=21201,randomise=owen)",
           "faure(dimension=21201,randomise=owen)",
           "lattice(n=7,dimension=21201,randomise=shift)"}) {
    cases.push_back({largest});
  }
  for (const EngineCase& one : cases) {
    auto seed = std::make_unique<Seed>(SeedFor(one.Definition()));
    const Engine& engine = *seed->engine();
    for (const Path path : {Path::kVector, Path::kScalar}) {
      const bool is_far = one.engine.starts_with("tausworthe");  // Its polynomial is its own.
      std::unique_ptr<Generator> generator = engine.At({.position = is_far ? 1U << 20 : 1}, path);
      ExpectBound(engine.GeneratorBytes(), BytesFreedBy(generator), 32 << 10,
                  "generator of " + one.Label());
    }
    const size_t stated = seed->MemoryBytes();
    ExpectBound(stated, BytesFreedBy(seed), 32 << 10, one.Label());
  }
}

TEST_F(StatedBytes, BoundEveryLawWithTheTablesThatItBuildsLater) {
  std::vector<std::string> specs;
  for (const LawEntry& entry : Laws()) {
    for (const absl::string_view example : entry.examples) specs.emplace_back(example);
  }
  for (const PinnedWork& pinned : LongWork()) {
    if (pinned.work.each.empty()) specs.push_back(pinned.work.law);
  }
  const EnginePtr engine = EngineFor({});
  for (const std::string& spec : specs) {
    LawPtr law = MakeLaw(spec).value();
    const size_t stated = law->MemoryBytes();
    if (const Sampler sampler = Sampler::Make(engine, law).value(); sampler.positions() < 1000) {
      std::vector<std::byte> values(1000 * sampler.variate_bytes());
      sampler.FillAt({}, values);
    }
    ExpectBound(stated, BytesFreedBy(law), 256 << 10, spec.substr(0, 80));
  }
}

TEST_F(StatedBytes, BoundADrawWithColumns) {
  const Seed seed = SeedFor({});
  Caches caches;
  for (const auto& [work, digest] : LongWork()) {
    if (work.each.empty()) continue;
    const auto& [name, column] = work.each.front();
    const DrawRequest request{
        .law = LawSource::OfText(work.law),
        .count = work.count,
        .columns = {{.parameter = name,
                     .width = static_cast<uint32_t>(column.size() / work.count),
                     .bytes = std::as_bytes(std::span(column))}}};
    auto draw = std::make_unique<Draw>(Draw::Plan(caches, seed, 0, request).value());
    std::vector<std::byte> values(work.count * draw->sampler().variate_bytes());
    ASSERT_TRUE(draw->Fill(values).ok());
    const size_t stated = draw->MemoryBytes();
    EXPECT_LE(BytesFreedBy(draw), stated) << work.Label();
  }
}

TEST_F(StatedBytes, BoundACacheOfManySmallValues) {
  constexpr size_t kCapacity = 1 << 20;
  auto cache = std::make_unique<LruCache<int>>(kCapacity);
  for (int i = 0; i < 20'000; ++i) cache->Put(absl::StrCat("a key of some length ", i), i, 0);
  ExpectBound(kCapacity, BytesFreedBy(cache), 0, "cache");
}

TEST_F(StatedBytes, KeptGeneratorsFitTheirBudgetAndHoldNoEngine) {
  auto caches = std::make_unique<Caches>();
  Seed seed = SeedFor({.engine = "faure(dimension=21201,randomise=owen)"});
  for (uint64_t substream = 0; substream < 50; ++substream) {
    const Address at = {.substream = substream};
    caches->KeepGenerator(*seed.engine(), at, caches->TakeGenerator(*seed.engine(), at));
  }
  const std::weak_ptr<const Engine> engine = seed.engine();
  seed = SeedFor({});
  EXPECT_TRUE(engine.expired());
  ExpectBound(Caches::kGeneratorBytes, BytesFreedBy(caches), 0, "generators");
}

}  // namespace
}  // namespace headwater::core
