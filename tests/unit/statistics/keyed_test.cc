// The map from keys to addresses, tested as a generator on the keys that models use.
#include <functional>

#include "core/engines/counter/scattered_generator.h"
#include "core/streams/keys.h"
#include "tests/unit/statistics/samples.h"

namespace headwater::statistics {
namespace {

struct NumberedKey {
  std::vector<uint64_t> parts;
  uint64_t substream = 0;
};

struct KeyLayout {
  const char* name;
  std::function<NumberedKey(uint64_t)> key;
};

void ExpectKeysPass(size_t count) {
  const KeyLayout layouts[] = {
      {"counting IDs", [](uint64_t i) { return NumberedKey{{i}}; }},
      {"high bits", [](uint64_t i) { return NumberedKey{{i << 40}}; }},
      {"ID by day",
       [](uint64_t i) {
         return NumberedKey{{i % 256, i / 256}};
       }},
      {"day by ID",
       [](uint64_t i) {
         return NumberedKey{{i / 256, i % 256}};
       }},
      {"swapped parts",
       [](uint64_t i) {
         return NumberedKey{{i % 2 == 0 ? i / 2 + 1 : 0, i % 2 == 0 ? 0 : i / 2 + 1}};
       }},
      {"replications", [](uint64_t i) {
         return NumberedKey{{i / 16, 3}, i % 16};
       }}};
  const core::Seed seed = core::Seed::Make("keys").value();
  for (const KeyLayout& layout : layouts) {
    std::vector<uint64_t> substreams(count);
    std::vector<uint64_t> positions(count);
    for (uint64_t i = 0; i < count; ++i) {
      const NumberedKey key = layout.key(i);
      std::vector<core::KeyPart> parts;
      for (const uint64_t& part : key.parts) parts.emplace_back(std::span(&part, 1));
      core::Keys::Make(seed, parts, key.substream)
          ->Slots(0, {&substreams[i], 1}, {&positions[i], 1});
    }
    const auto expect_pass = [&](const std::vector<double>& values, double step, const char* what) {
      // Eighteen batteries at this level raise a false alarm with chance 0.002.
      const Summary summary =
          Summarise(RunBattery({values, step}, {.critical_values = false}).value(), 1e-4);
      EXPECT_FALSE(summary.rejected || summary.linear) << layout.name << what << summary.text;
    };
    std::vector<double> values(count);
    core::ScatteredGenerator(static_cast<const core::CounterEngine&>(*seed.engine()), 0,
                             {substreams, positions}, 1, core::Path::kVector)
        .Uniforms(values);
    expect_pass(values, 0x1p-52, ", values: ");
    // The engine would hide any flaw of the map but a collision, so its own bits are tested too.
    for (size_t i = 0; i < count; ++i) values[i] = core::UniformOfWord(substreams[i] << 1);
    expect_pass(values, 0x1p-52, ", substreams: ");
    for (size_t i = 0; i < count; ++i)
      values[i] = (static_cast<double>(positions[i] << 1 >> 21) + 0.5) * 0x1p-43;
    expect_pass(values, 0x1p-43, ", positions: ");
  }
}

TEST(Keyed, CommonLayoutsPassTheBattery) { ExpectKeysPass(1 << 16); }

// The long form, which tests/dieharder.py's page names.
TEST(Keyed, DISABLED_MillionsOfKeysPassTheBattery) { ExpectKeysPass(1 << 22); }

}  // namespace
}  // namespace headwater::statistics
