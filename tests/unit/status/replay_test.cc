#include "server/status/pages/replay.h"

#include <gmock/gmock.h>

#include "absl/time/clock.h"
#include "core/base/interrupt.h"

namespace headwater::server {
namespace {

TEST(Replay, APlotThatGoesOnIsAbandoned) {
  const absl::StatusOr<plots::Html> plotted = PlotInTime([] {
    for (int turn = 0; turn < 200; ++turn) {
      absl::SleepFor(absl::Milliseconds(50));
      core::Poll();
    }
    return plots::Html("done");
  });
  EXPECT_TRUE(absl::IsDeadlineExceeded(plotted.status()));
}

TEST(Replay, RanksServeWhereThereIsNoCdf) {
  EXPECT_THAT(UniformsOf({.values = {7, -1, 1e300, 3}}, 0),
              testing::ElementsAre(0.625, 0.125, 0.875, 0.375));
}

}  // namespace
}  // namespace headwater::server
