// Columns and keys change no value: each variate is a single draw of its row, at its address.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "core/drawing/draw.h"
#include "core/laws/catalogue.h"

namespace headwater::core {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

const Seed& TestSeed() {
  static const Seed kSeed = Seed::Make("rows").value();
  return kSeed;
}

Column RealColumn(const std::string& parameter, const std::vector<double>& values,
                  uint32_t width = 1) {
  return {.parameter = parameter, .width = width, .bytes = std::as_bytes(std::span(values))};
}

absl::StatusOr<Draw> Planned(const DrawRequest& request, const Seed& seed = TestSeed()) {
  static Caches caches;
  return Draw::Plan(caches, seed, 3, request);
}

std::string RefusalOf(const DrawRequest& request, const Seed& seed = TestSeed()) {
  return std::string(Planned(request, seed).status().message());
}

void ExpectSingleDraws(const DrawRequest& request, const Seed& seed = TestSeed()) {
  absl::StatusOr<Draw> draw = Planned(request, seed);
  ASSERT_TRUE(draw.ok()) << draw.status();
  const size_t bytes = draw->sampler().variate_bytes();
  std::vector<std::byte> all(request.count * bytes);
  ASSERT_TRUE(draw->Fill(std::span(all).first(3 * bytes)).ok());
  ASSERT_TRUE(draw->Fill(std::span(all).subspan(3 * bytes)).ok());
  for (size_t i = 0; i < request.count; ++i) {
    const Variate variate = draw->VariateAt(i).value();
    if (request.key.empty()) {
      ASSERT_EQ(variate.address.position, request.position + i * draw->sampler().positions());
    }
    std::vector<std::byte> one(bytes);
    Sampler::Make(seed.engine(), MakeLaw(variate.law).value(), request.options)
        ->FillAt(variate.address, one, Path::kScalar);
    ASSERT_TRUE(std::equal(one.begin(), one.end(), all.begin() + i * bytes))
        << ToString(variate.law) << " at " << i;
  }
}

// The example's own value, moved a little wherever the law takes that.
std::vector<double> RowsAround(const Spec& spec, const Parameter& parameter, size_t rows,
                               uint32_t& width) {
  const Arguments arguments = BindLaw(spec).value();
  std::vector<double> own;
  if (parameter.kind == Parameter::Kind::kReal) own = {arguments.Real(parameter.name)};
  if (parameter.kind == Parameter::Kind::kReals) own = arguments.Reals(parameter.name);
  if (parameter.kind == Parameter::Kind::kInteger)
    own = {static_cast<double>(arguments.Integer(parameter.name))};
  width = own.size();
  std::vector<double> column;
  std::mt19937_64 random(1);
  for (size_t row = 0; row < rows && !own.empty(); ++row) {
    std::vector<double> moved = own;
    const double factor = row % 7 == 3 ? 0 : 0.5 + static_cast<double>(random() % 1000) / 1000;
    moved.back() = (moved.back() + (row % 2 == 0 ? 0 : 0.01)) * factor;
    if (parameter.kind == Parameter::Kind::kInteger) moved.back() = std::floor(moved.back());
    const std::string text = ToString(spec);
    const auto takes = [&](const std::vector<double>& tried) {
      return Planned({.law = LawSource::OfText(text),
                      .count = 1,
                      .columns = {RealColumn(std::string(parameter.name), tried, width)}})
          .ok();
    };
    if (!takes(moved)) moved = own;
    if (!takes(moved)) return {};
    column.insert(column.end(), moved.begin(), moved.end());
  }
  return column;
}

TEST(Columns, EqualSingleDrawsForEveryParameterOfEveryLaw) {
  constexpr size_t kRows = 21;
  std::vector<int64_t> ids(kRows);
  std::iota(ids.begin(), ids.end(), -5);
  size_t compared = 0;
  for (const LawEntry& entry : Laws()) {
    for (const absl::string_view example : entry.examples) {
      const Spec spec = ParseSpec("example", example).value();
      for (const Parameter& parameter : entry.parameters) {
        if (parameter.fixed || !BindLaw(spec)->Has(parameter.name)) continue;
        uint32_t width = 0;
        const std::vector<double> rows = RowsAround(spec, parameter, kRows, width);
        if (rows.empty()) continue;
        SCOPED_TRACE(absl::StrCat(example, " with a column for ", parameter.name));
        DrawRequest request{.law = LawSource::OfText(example),
                            .position = 5,
                            .count = kRows,
                            .columns = {RealColumn(std::string(parameter.name), rows, width)}};
        ExpectSingleDraws(request);
        request.key = {std::span<const int64_t>(ids)};
        for (const SamplerOptions options :
             {SamplerOptions{.type = ValueType::kFloat32}, {.antithetic = true}}) {
          request.options = options;
          if (Planned(request).ok()) ExpectSingleDraws(request);
        }
        ++compared;
      }
    }
  }
  EXPECT_GT(compared, 2 * Laws().size());
}

TEST(Columns, SpanBlocksAndServeAnyEngine) {
  std::vector<double> means(2000);
  std::iota(means.begin(), means.end(), -0.0);
  for (const char* engine : {"mrg32k3a", "mt19937", "sobol(dimension=3,randomise=owen)"}) {
    const Seed seed = Seed::Make("rows", {.engine = engine}).value();
    for (const char* law : {"normal", "poisson"}) {
      ExpectSingleDraws({.law = LawSource::OfText(law),
                         .count = means.size(),
                         .columns = {RealColumn("mean", means)}},
                        seed);
    }
  }
  means.resize(9);
  ExpectSingleDraws({.law = LawSource::OfText("truncated(of=normal,low=1)"),
                     .count = means.size(),
                     .columns = {RealColumn("of.mean", means)}});
}

TEST(Columns, ABadElementIsRefusedByItsIndex) {
  std::vector<double> values(1000, 2);
  const auto refusal = [&](const char* law, const char* parameter, uint64_t count = 1000) {
    return RefusalOf({.law = LawSource::OfText(law),
                      .count = count,
                      .columns = {RealColumn(parameter, values)},
                      .first_row = 5000});
  };
  for (const size_t index : {0, 777, 999}) {
    const std::string at = absl::StrCat("(index ", 5000 + index, ")");
    for (const double bad : {-1.0, double{NAN}, HUGE_VAL}) {
      values[index] = bad;
      EXPECT_THAT(refusal("normal", "sd"), AllOf(HasSubstr("normal.sd: must be"), HasSubstr(at)));
    }
    values[index] = 2.5;
    EXPECT_THAT(refusal("binomial(p=0.5)", "n"), AllOf(HasSubstr("an integer"), HasSubstr(at)));
    EXPECT_THAT(refusal("uniform(high=2.1)", "low"),
                AllOf(HasSubstr("uniform.high"), HasSubstr(at)));
    values[index] = 2;
  }
  EXPECT_THAT(refusal("normal(sd=-1)", "mean"), testing::EndsWith("got -1"));
  EXPECT_THAT(refusal("normal", "men"), HasSubstr("did you mean 'mean'"));
  EXPECT_THAT(refusal("normal", "method"), HasSubstr("takes no column"));
  EXPECT_THAT(refusal("sum(of=normal)", "n"), HasSubstr("takes no column"));
  EXPECT_THAT(refusal("normal", "sd", 999), HasSubstr("must have 999 rows"));
}

TEST(Columns, NoRowsGiveTheLawsTypeAndShape) {
  const std::vector<double> none;
  const auto form = [&](const char* law, const char* parameter, uint32_t width = 1) {
    return Planned({.law = LawSource::OfText(law), .columns = {RealColumn(parameter, none, width)}})
        .value()
        .sampler();
  };
  EXPECT_EQ(form("poisson", "mean").type(), ValueType::kInt64);
  EXPECT_EQ(form("uniform(low=7)", "high").type(), ValueType::kFloat64);
  EXPECT_EQ(form("truncated(of=poisson(mean=3),high=0)", "low").type(), ValueType::kInt64);
  EXPECT_EQ(form("multinomial(n=4)", "p", 5).width(), 5);
}

TEST(Keys, GiveTheValuesAtTheirAddressesForEveryLaw) {
  const std::vector<int64_t> ids = {4, -9, 4, 1LL << 62};
  for (const LawEntry& entry : Laws()) {
    for (const absl::string_view example : entry.examples) {
      SCOPED_TRACE(example);
      ExpectSingleDraws(
          {.law = LawSource::OfText(example),
           .substream = 2,
           .position = 7,
           .count = 150,
           .key = {std::vector<absl::string_view>{"day"}, std::span<const int64_t>(ids)},
           .variates_per_key = 40,
           .first_row = 45});
    }
  }
}

TEST(Keys, MoveOnWithinEachSlotHoweverADrawIsSplit) {
  std::vector<uint64_t> ids(700);
  std::iota(ids.begin(), ids.end(), 0);
  const Keys keys = Keys::Make(TestSeed(), {std::span<const uint64_t>(ids)}, 1).value();
  for (const uint64_t first_row : {0, 2, 1000}) {
    const Draw draw = Planned({.law = LawSource::OfText("normal(method=box_muller)"),
                               .substream = 1,
                               .position = 10,
                               .count = 2100 - first_row,
                               .key = {std::span<const uint64_t>(ids).subspan(first_row / 3)},
                               .variates_per_key = 3,
                               .first_row = first_row})
                          .value();
    EXPECT_EQ(draw.remaining().next_position, 16);
    for (uint64_t variate = first_row; variate < 2100; ++variate) {
      Address slot{.stream = 3};
      keys.Slots(variate / 3, {&slot.substream, 1}, {&slot.position, 1}, Path::kScalar);
      slot.position += 10 + 2 * (variate % 3);
      ASSERT_EQ(draw.AddressOf(variate - first_row), slot);
    }
  }
  ExpectSingleDraws(
      {.count = 2100, .key = {std::span<const uint64_t>(ids)}, .variates_per_key = 3});
}

TEST(Keys, AreRefusedWithTheCause) {
  const std::vector<int64_t> ids = {1, 2, 3};
  const KeyPart three = std::span<const int64_t>(ids);
  const KeyPart two = std::span<const int64_t>(ids).first(2);
  EXPECT_THAT(RefusalOf({.count = 3, .key = {three, two}}), HasSubstr("as many as the others (3)"));
  EXPECT_THAT(RefusalOf({.count = 2, .key = {three}}), HasSubstr("must give 2 keys"));
  EXPECT_THAT(RefusalOf({.count = 3, .key = std::vector(5, three)}), HasSubstr("1 to 4 parts"));
  EXPECT_THAT(RefusalOf({.position = 1 << 20, .count = 3, .key = {three}}), HasSubstr("2^20"));
  EXPECT_THAT(RefusalOf({.count = 3, .key = {three}}, Seed::Make("x", {.engine = "pcg64"}).value()),
              HasSubstr("pcg64 takes no keys"));
}

}  // namespace
}  // namespace headwater::core
