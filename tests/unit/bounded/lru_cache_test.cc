#include "core/base/lru_cache.h"

#include <gtest/gtest.h>

#include <thread>

#include "absl/synchronization/notification.h"
#include "core/base/interrupt.h"

namespace headwater::core {
namespace {

using Numbers = LruCache<int>;

struct GaveUp {};

TEST(LruCache, DropsTheLeastRecentlyUsedToStayWithinItsBytes) {
  Numbers cache(10'000);
  cache.Put("a", 1, 4000);
  cache.Put("b", 2, 4000);
  EXPECT_EQ(cache.Get("a"), 1);
  cache.Put("c", 3, 4000);
  cache.Put("huge", 4, 10'000);
  cache.Put(std::string(10'000, 'k'), 5, 0);
  EXPECT_EQ(cache.Get("b"), std::nullopt);
  EXPECT_EQ(cache.Get("huge"), std::nullopt);
  EXPECT_EQ(cache.Take("a"), 1);
  EXPECT_EQ(cache.Get("a"), std::nullopt);
  cache.Put("c", 6, 100);
  EXPECT_EQ(cache.Get("c"), 6);
  EXPECT_LT(cache.bytes(), 1000);
}

TEST(LruCache, KeepsNoRefusal) {
  Numbers cache(10'000);
  EXPECT_FALSE(cache.FindOrMake("a", [] { return absl::AbortedError("no"); }).ok());
  EXPECT_EQ(cache.FindOrMake("a", [] { return Numbers::Made{1, 0}; }).value(), 1);
  EXPECT_EQ(cache.FindOrMake("a", [] { return Numbers::Made{2, 0}; }).value(), 1);
}

// Another thread makes 1, which is too large to keep, and holds on until it is let go.
class Joining : public testing::Test {
 protected:
  void SetUp() override {
    maker_ = std::thread([this] {
      try {
        cache_
            .FindOrMake("key",
                        [this] {
                          begun_.Notify();
                          let_go_.WaitForNotification();
                          if (maker_gives_up_) throw GaveUp();
                          return Numbers::Made{1, 1 << 20};
                        })
            .IgnoreError();
      } catch (const GaveUp&) {
      }
    });
    begun_.WaitForNotification();
  }
  void TearDown() override { maker_.join(); }

  int JoinOrMakeTwo(const std::function<void()>& while_waiting) {
    const ScopedInterruptHook hook([&](Activity activity) {
      EXPECT_EQ(activity, Activity::kWaiting);
      if (!let_go_.HasBeenNotified()) while_waiting();
    });
    return cache_.FindOrMake("key", [] { return Numbers::Made{2, 0}; }).value();
  }

  Numbers cache_{10'000};
  bool maker_gives_up_ = false;
  absl::Notification begun_;
  absl::Notification let_go_;
  std::thread maker_;
};

TEST_F(Joining, SharesTheValueUnderWay) {
  EXPECT_EQ(JoinOrMakeTwo([&] { let_go_.Notify(); }), 1);
}

TEST_F(Joining, TakesOverWhatIsAbandoned) {
  maker_gives_up_ = true;
  EXPECT_EQ(JoinOrMakeTwo([&] { let_go_.Notify(); }), 2);
}

TEST_F(Joining, CanBeGivenUpAndBegunAgain) {
  EXPECT_THROW(JoinOrMakeTwo([] { throw GaveUp(); }), GaveUp);
  EXPECT_EQ(JoinOrMakeTwo([&] { let_go_.Notify(); }), 1);
}

}  // namespace
}  // namespace headwater::core
