#include <gtest/gtest.h>

#include "core/drawing/draw.h"

namespace headwater::core {
namespace {

std::vector<std::byte> DrawWith(Caches& caches, const Seed& seed, const std::string& spec,
                                uint64_t position) {
  const DrawRequest request{.law = LawSource::OfText(spec), .position = position, .count = 100};
  Draw draw = Draw::Plan(caches, seed, 1, request).value();
  std::vector<std::byte> bytes(draw.NextPartBytes(SIZE_MAX));
  EXPECT_TRUE(draw.Fill(bytes).ok());
  return bytes;
}

TEST(Draw, NoValueDependsOnWhatIsKept) {
  Caches shared(1 << 20);
  for (const char* engine : {"philox4x32", "mrg32k3a", "mt19937", "ran2"}) {
    const auto seed = Seed::Make("kept", {.engine = engine}).value();
    for (uint64_t i = 0; i < 24; ++i) {
      const std::string spec = absl::StrCat("gamma(shape=", 1 + i % 11, ")");
      const uint64_t position = i % 8 * 100;  // Mostly where the draw before stopped.
      Caches fresh(0);
      EXPECT_EQ(DrawWith(shared, seed, spec, position), DrawWith(fresh, seed, spec, position));
    }
  }
}

}  // namespace
}  // namespace headwater::core
