// What goes into a law from a column, and what comes out as float32, on each Highway target.
#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "core/streams/columns_kernel.h"
#include "tests/unit/binary_engines/each_target.h"
#include "tests/unit/laws/law_testing.h"

namespace headwater::core {
namespace {

TEST(ColumnOfIntegers, IsCopiedUpToTheFirstOutOfRangeWhereverItIs) {
  ForEachTarget([] {
    for (const int64_t bad : {INT64_MIN, int64_t{-4}, int64_t{1} << 32, INT64_MAX}) {
      for (size_t at = 0; at <= 19; ++at) {
        std::vector<int64_t> from(19);
        for (size_t i = 0; i < from.size(); ++i) from[i] = i == at ? bad : i % 2 == 0 ? -3 : 7;
        std::vector<int64_t> to(from.size());
        ASSERT_EQ(CopyWhileWithin(from.data(), from.size(), -3, 7, to.data()), at);
        EXPECT_TRUE(std::equal(to.begin(), to.begin() + at, from.begin()));
      }
    }
  });
}

TEST(Float32, EqualsTheScalarPathAtZerosEndsAndInfinities) {
  for (const char* spec :
       {"normal", "normal(sd=1e-45)", "normal(sd=3e38)", "exponential(rate=1e45)",
        "uniform(low=1,high=1.0000003)", "next_arrival(edges=[0,1],rates=[1])",
        "next_arrival(edges=[0,1e39],rates=[1e-39])"}) {
    const Sampler sampler = SamplerOf(spec, SoundEngine(), {.type = ValueType::kFloat32});
    const std::vector<std::byte> scalar = DrawBytes(sampler, 1001, {}, Path::kScalar);
    ForEachTarget([&] { EXPECT_TRUE(DrawBytes(sampler, 1001) == scalar) << spec; });
  }
}

}  // namespace
}  // namespace headwater::core
