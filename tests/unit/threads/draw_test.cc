// A draw that a team shares equals one made alone, however the team divides it.
#include <gtest/gtest.h>

#include <cfenv>
#include <numeric>

#include "absl/strings/match.h"
#include "client/local/thread_team.h"
#include "core/drawing/draw.h"
#include "core/laws/catalogue.h"
#include "tests/unit/engines/engine_cases.h"

namespace headwater::core {
namespace {

// Gives the grains to three members in turn, from the last to the first.
class BackwardTeam final : public Team {
 public:
  size_t size() const override { return 3; }

  absl::Status Run(const TeamTask& task) const override {
    absl::Status earliest;
    for (uint64_t grain = (task.items + task.grain - 1) / task.grain; grain-- > 0; ++stretches) {
      const uint64_t first = grain * task.grain;
      task.start(grain % 3, first);
      absl::Status status = task.work(grain % 3, first, std::min(task.grain, task.items - first));
      if (!status.ok()) earliest = std::move(status);
    }
    return earliest;
  }

  mutable size_t stretches = 0;
};

using Bytes = std::vector<std::byte>;

// In two parts, so that the second goes on from whichever member ended the first.
absl::StatusOr<Bytes> Drawn(const Seed& seed, DrawRequest request,
                            std::shared_ptr<const Team> team) {
  Caches caches;
  request.team = std::move(team);
  HW_ASSIGN_OR_RETURN(Draw draw, Draw::Plan(caches, seed, 0, request));
  const size_t bytes = draw.sampler().variate_bytes();
  Bytes values(request.count * bytes);
  const size_t cut = request.count * 7 / 8 * bytes;
  HW_RETURN_IF_ERROR(draw.Fill(std::span(values).first(cut)).status());
  HW_RETURN_IF_ERROR(draw.Fill(std::span(values).subspan(cut)).status());
  return values;
}

void ExpectTheSameInTeam(const Seed& seed, const DrawRequest& request) {
  const auto team = std::make_shared<BackwardTeam>();
  const absl::StatusOr<Bytes> alone = Drawn(seed, request, nullptr);
  ASSERT_EQ(alone.status(), absl::OkStatus());
  EXPECT_TRUE(Drawn(seed, request, team) == alone);
  EXPECT_GT(team->stretches, 1);
}

template <typename T>
Column ColumnOf(std::string parameter, const std::vector<T>& values, uint32_t width = 1) {
  return {std::move(parameter), std::is_integral_v<T> ? ValueType::kInt64 : ValueType::kFloat64,
          width, std::as_bytes(std::span(values))};
}

template <typename T>
std::vector<T> From(T first, size_t count) {
  std::vector<T> values(count);
  std::iota(values.begin(), values.end(), first);
  return values;
}

TEST(DrawInTeam, EveryEngine) {
  for (const EngineCase& engine : AllEngineCases()) {
    SCOPED_TRACE(engine.Label());
    const Seed seed = SeedFor(engine.Definition());
    const Uint128 room = seed.engine()->traits().capacity.positions;
    if (room < 2000) continue;
    ExpectTheSameInTeam(seed, {.law = LawSource::OfText("normal"), .position = 5, .count = 1900});
  }
}

TEST(DrawInTeam, EveryLawInOrderAndByKey) {
  const Seed seed = SeedFor({});
  const auto ids = From<int64_t>(-5, 400);
  for (const LawEntry& entry : Laws()) {
    for (const absl::string_view spec : entry.examples) {
      SCOPED_TRACE(spec);
      DrawRequest request{.law = LawSource::OfText(spec), .position = 3, .count = 1200};
      ExpectTheSameInTeam(seed, request);
      request.key = {std::span(ids)};
      request.variates_per_key = 3;
      ExpectTheSameInTeam(seed, request);
    }
  }
}

TEST(DrawInTeam, ColumnsOfEachKind) {
  const auto reals = From(0.5, 100);
  const auto wholes = From<int64_t>(0, 100);
  const std::vector<double> chances(200, 0.5);
  const std::vector<std::pair<const char*, std::vector<Column>>> cases = {
      {"normal(method=ziggurat)", {ColumnOf("mean", reals), ColumnOf("sd", reals)}},
      {"binomial(p=0.3)", {ColumnOf("n", wholes)}},
      {"gamma", {ColumnOf("shape", reals)}},
      {"gamma(method=direct)", {ColumnOf("shape", reals)}},
      {"truncated(of=normal,low=0,high=200)", {ColumnOf("of.mean", reals)}},
      {"multinomial(n=9)", {ColumnOf("p", chances, 2)}}};
  for (const auto& [spec, columns] : cases) {
    SCOPED_TRACE(spec);
    DrawRequest request{.law = LawSource::OfText(spec), .count = 100, .columns = columns};
    ExpectTheSameInTeam(SeedFor({.engine = "mrg32k3a"}), request);
    request.key = {std::span(wholes)};
    ExpectTheSameInTeam(SeedFor({}), request);
  }
}

TEST(DrawInTeam, RefusesTheLowestBadRow) {
  auto sds = From(1.0, 100);
  sds[43] = sds[44] = sds[90] = -1;
  const DrawRequest request{.law = LawSource::OfText("normal"),
                            .count = 100,
                            .columns = {ColumnOf("sd", sds)},
                            .first_row = 1000};
  const absl::Status refusal =
      Drawn(SeedFor({}), request, std::make_shared<BackwardTeam>()).status();
  EXPECT_TRUE(absl::EndsWith(refusal.message(), "(index 1043)")) << refusal;
  EXPECT_EQ(refusal, Drawn(SeedFor({}), request, nullptr).status());
}

TEST(DrawInTeam, RealThreadsIgnoreTheHostsRounding) {
  const DrawRequest request{.law = LawSource::OfText("lognormal(sdlog=3)"),
                            .options = {.type = ValueType::kFloat32, .antithetic = true},
                            .count = 2'000'000};
  for (const char* engine : {"philox4x32", "mrg32k3a", "mt19937"}) {
    const Seed seed = SeedFor({.engine = engine});
    const Bytes alone = Drawn(seed, request, nullptr).value();
    std::fesetround(FE_UPWARD);
    const auto shared = Drawn(seed, request, std::make_shared<internal::ThreadTeam>(5));
    std::fesetround(FE_TONEAREST);
    EXPECT_TRUE(shared.value() == alone) << engine;
  }
}

}  // namespace
}  // namespace headwater::core
