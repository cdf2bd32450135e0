// The short form of `tests/sanitize/run fuzz`: seeded mutations, and the inputs that once failed.
#include <gtest/gtest.h>

#include <algorithm>

#include "absl/strings/escaping.h"
#include "tests/fuzz/mutate.h"
#include "tests/fuzz/targets.h"

namespace headwater::fuzz {
namespace {

TEST(Fuzz, MutatedExamplesAreRefusedOrHandledRightly) {
  for (const Target& target : Targets()) {
    const std::vector<std::string> examples = target.examples();
    std::mt19937_64 random(1);
    const bool slow = target.name == "seed" || target.name == "rows";
    for (size_t round = 0; round < (slow ? 600 : 4000); ++round) {
      std::string input = examples[round % examples.size()];
      ASSERT_FALSE(input.empty());
      for (uint64_t changes = 1 + random() % 3; changes > 0; --changes)
        input = Mutate(input, random);
      EXPECT_EQ(target.check(input), "") << target.name << ": " << absl::CHexEscape(input);
    }
  }
}

TEST(Fuzz, PastFindingsStayFixed) {
  const std::vector<std::pair<absl::string_view, std::string>> findings = {
      {"law", "mixture(of=[normal(method=ziggurat),bernoulli(p=0.5)])"},
      {"sample_file", "0.5,0.5\n,1,2\n"},
  };
  for (const auto& [name, input] : findings) {
    const auto target = std::ranges::find(Targets(), name, &Target::name);
    EXPECT_EQ(target->check(input), "") << absl::CHexEscape(input);
  }
}

}  // namespace
}  // namespace headwater::fuzz
