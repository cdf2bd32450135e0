#include "server/status/pages/name_search.h"

#include <gmock/gmock.h>

#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/integers.h"

namespace headwater::server {
namespace {

struct NameList {
  FoundNames Find(const std::string& start, const std::string& after, uint32_t limit) {
    reads = 0;
    return *FindNames(start, after, limit, [&](const std::string& from, uint32_t count) {
      ++reads;
      std::vector<std::string> part;
      for (auto name = names.upper_bound(from); name != names.end() && part.size() < count;
           ++name) {
        part.push_back(*name);
      }
      return part;
    });
  }

  std::set<std::string> names;
  int reads = 0;
};

TEST(FindNames, GivesWhatReadingEveryNameWould) {
  uint64_t counter = 0;
  const auto text = [&](uint64_t longest) {
    constexpr absl::string_view kLetters = "aAbBzZ-_0/";
    std::string made(1 + core::Mix64(++counter) % longest, ' ');
    for (char& c : made) c = kLetters[core::Mix64(++counter) % kLetters.size()];
    return made;
  };
  NameList list;
  while (list.names.size() < 3000) list.names.insert(text(6));
  for (int trial = 0; trial < 200; ++trial) {
    const std::string start = trial == 0 ? "" : text(5);
    std::vector<std::string> expected;
    for (const std::string& name : list.names) {
      if (absl::StartsWithIgnoreCase(name, start)) expected.push_back(name);
    }
    const uint32_t limit = 1 + trial % 7;
    std::vector<std::string> listed;
    FoundNames page;
    do {
      page = list.Find(start, page.resume_after, limit);
      ASSERT_LE(page.names.size(), limit);
      listed.insert(listed.end(), page.names.begin(), page.names.end());
    } while (!page.resume_after.empty() && listed.size() <= expected.size());
    EXPECT_EQ(listed, expected) << start;
  }
}

TEST(FindNames, LeapsOverNamesThatCannotMatch) {
  NameList list{{"Pricing-2027/x", "pricing-2027/y"}};
  for (int i = 0; i < 5000; ++i)
    list.names.insert({absl::StrCat("Q", i), absl::StrCat("a", i), absl::StrCat("z", i)});
  const FoundNames found = list.Find("PRICING-2027", "", 50);
  EXPECT_THAT(found.names, testing::ElementsAre("Pricing-2027/x", "pricing-2027/y"));
  EXPECT_EQ(found.resume_after, "");
  EXPECT_EQ(list.reads, 2);
}

TEST(FindNames, StopsAmongManyNearMissesAndCanGoOn) {
  NameList list{{"aaaaaaaaz"}};
  for (int spelling = 0; spelling < 256; ++spelling) {
    std::string name = "aaaaaaaa_";
    for (int i = 0; i < 8; ++i) name[i] = (spelling >> i & 1) != 0 ? 'A' : 'a';
    list.names.insert(name);
  }
  FoundNames found = list.Find("aaaaaaaaz", "", 1);
  EXPECT_EQ(list.reads, kMostSearchReads);
  for (int page = 0; page < 256 && found.names.empty(); ++page) {
    ASSERT_NE(found.resume_after, "");
    found = list.Find("aaaaaaaaz", found.resume_after, 1);
  }
  EXPECT_THAT(found.names, testing::ElementsAre("aaaaaaaaz"));
}

}  // namespace
}  // namespace headwater::server
