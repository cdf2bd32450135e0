#include <gtest/gtest.h>

#include <random>

#include "core/engines/counter/scattered_generator.h"
#include "core/streams/seed.h"
#include "tests/unit/binary_engines/each_target.h"

namespace headwater::core {
namespace {

// Sequential reads are held to published answers by known_answers_test.
TEST(Gather, EqualsReadingAtEachAddress) {
  const std::vector<uint64_t> nearly_full_counter = {1, 2, UINT32_MAX, UINT32_MAX, UINT32_MAX, 7};
  const SeedDefinition definitions[] = {
      {.engine = "philox4x32"},
      {.engine = "philox4x32", .state = nearly_full_counter},
      {.engine = "ars"},
      {.engine = "ars", .state = {1, 2, 3, 4, UINT32_MAX, UINT32_MAX, UINT32_MAX, 7}},
      {.engine = "philox4x64"},
      {.engine = "philox4x64", .state = {1, 2, UINT64_MAX, UINT64_MAX, UINT64_MAX, 7}},
      {.engine = "philox4x64", .value = "5", .like = "numpy"},
      {.engine = "chacha20"},
      {.engine = "chacha20", .value = "5", .like = "reference"}};
  std::mt19937_64 random(1);
  std::vector<uint64_t> substreams = {0, UINT64_MAX};
  std::vector<uint64_t> positions = {0, UINT64_MAX - 2};
  while (positions.size() < 301) {
    substreams.push_back(random());
    positions.push_back(random() >> positions.size() % 64);
  }
  for (const SeedDefinition& definition : definitions) {
    const Seed seed = Seed::Make("gather", definition).value();
    const auto& engine = dynamic_cast<const CounterEngine&>(*seed.engine());
    for (const size_t run : {1, 3}) {
      std::vector<uint64_t> bits(positions.size() * run);
      std::vector<double> uniforms(bits.size());
      for (size_t i = 0; i < positions.size(); ++i) {
        const Address at{9, substreams[i], positions[i]};
        engine.At(at, Path::kScalar)->Bits(std::span(bits).subspan(i * run, run));
        engine.At(at, Path::kScalar)->Uniforms(std::span(uniforms).subspan(i * run, run));
      }
      const auto check = [&](Path path) {
        std::vector<uint64_t> gathered_bits(bits.size());
        std::vector<double> gathered_uniforms(bits.size());
        const Places places{substreams, positions};
        ScatteredGenerator(engine, 9, places, run, path).Bits(gathered_bits);
        ScatteredGenerator(engine, 9, places, run, path).Uniforms(gathered_uniforms);
        EXPECT_EQ(gathered_bits, bits) << definition.engine << " " << definition.like;
        EXPECT_EQ(gathered_uniforms, uniforms) << definition.engine << " " << definition.like;
      };
      check(Path::kScalar);
      ForEachTarget([&] { check(Path::kVector); });
    }
  }
}

// Vector code counts in the lowest bits of the counter alone.
TEST(BlockEngines, VectorCodeCarriesAndEndsAnywhere) {
  for (const char* name : {"philox4x32", "ars"}) {
    const EnginePtr engine = Seed::Make("carry", {.engine = name}).value().engine();
    for (size_t count = 0; count < 150; ++count) {
      const Address at{9, 1, (uint64_t{1} << 33) - count / 3};
      std::vector<uint64_t> expected(count);
      engine->At(at, Path::kScalar)->Bits(expected);
      ForEachTarget([&] {
        std::vector<uint64_t> bits(count);
        engine->At(at, Path::kVector)->Bits(bits);
        EXPECT_EQ(bits, expected) << name << " " << count;
      });
    }
  }
}

}  // namespace
}  // namespace headwater::core
