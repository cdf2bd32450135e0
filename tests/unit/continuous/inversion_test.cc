// What every law by inversion promises beside accuracy: one value for one uniform, whatever the
// path, the batch, the thread or the state of its table; and values within its support.
#include <gtest/gtest.h>

#include <thread>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "tests/unit/continuous/support.h"

namespace headwater::core {
namespace {

// Between them these use every link, and tables of x, of z and with gaps.
std::vector<std::string> InversionSpecs() {
  std::vector<std::string> specs = {"beta(a=0.002,b=0.003)",
                                    "student_t(df=0.001)",
                                    "gamma(shape=0.001,scale=1e200)",
                                    "lognormal(sdlog=400)",
                                    "pert(low=-1,mode=0,high=0)",
                                    "truncated(of=normal,high=0)",
                                    "truncated(of=student_t(df=0.01),high=0)"};
  for (const LawEntry& entry : ContinuousLaws()) {
    for (const absl::string_view example : entry.examples) {
      if (LawOf(std::string(example))->traits().monotone) specs.emplace_back(example);
    }
  }
  return specs;
}

TEST(Inversion, VectorPathEqualsScalarPathOnEveryTarget) {
  const std::vector<double> uniforms = Dice(11).Uniforms(999);
  std::vector<std::string> specs = InversionSpecs();
  specs.insert(specs.end(), {"box_muller_pair(mean=1.5,sd=3)", "normal(method=box_muller)",
                             "gamma(shape=0.5,method=rejection)"});
  for (const std::string& spec : specs) {
    const LawPtr law = LawOf(spec);
    const std::vector<double> expected = ValuesAt(*law, uniforms, Path::kScalar);
    OnEveryTarget([&] { EXPECT_TRUE(SameBits(ValuesAt(*law, uniforms), expected)) << spec; });
  }
}

TEST(Inversion, ValuesAreTheSameBeforeAndAfterTheTableIsBuilt) {
  const std::vector<double> uniforms = Dice(12).Uniforms(300);
  for (const std::string& spec : InversionSpecs()) {
    const LawPtr law = LawOf(spec);
    std::vector<double> one_by_one;
    one_by_one.reserve(uniforms.size());
    for (const double u : uniforms) one_by_one.push_back(ValuesAt(*law, {u}).front());
    EXPECT_TRUE(SameBits(one_by_one, ValuesAt(*LawOf(spec), uniforms))) << spec;
  }
}

TEST(Inversion, ThreadsThatShareANewLawAgree) {
  const std::vector<double> uniforms = Dice(13).Uniforms(30);
  for (int round = 1; round <= 10; ++round) {
    const std::string spec = absl::StrCat("beta(a=", round, ",b=2)");
    const std::vector<double> expected = ValuesAt(*LawOf(spec), uniforms);
    const LawPtr law = LawOf(spec);
    std::vector<std::jthread> threads(4);
    for (std::jthread& thread : threads) {
      thread = std::jthread([&] {
        for (int i = 0; i < 5; ++i) EXPECT_TRUE(SameBits(ValuesAt(*law, uniforms), expected));
      });
    }
  }
}

TEST(Inversion, SymmetricLawsAndTruncationsAreExactMirrorImages) {
  std::vector<double> uniforms;
  std::vector<double> mirrored;
  Dice dice(14);
  for (int i = 0; i < 500; ++i) {
    mirrored.push_back(1 - (i % 2 == 0 ? dice.Between(0, 1) : dice.Magnitude(0x1p-53, 0.5)));
    uniforms.push_back(1 - mirrored.back());
  }
  const auto expect_mirrored = [&](const std::string& spec, const std::string& mirror) {
    std::vector<double> values = ValuesAt(*LawOf(mirror), mirrored);
    for (double& value : values) value = -value;
    EXPECT_EQ(ValuesAt(*LawOf(spec), uniforms), values) << spec;
  };
  for (const std::string spec :
       {"normal", "cauchy", "laplace", "logistic", "student_t(df=5)", "student_t(df=0.01)"}) {
    EXPECT_EQ(QuantileOf(spec, 0.5), 0) << spec;
    expect_mirrored(spec, spec);
    const std::string cut = "truncated(of=" + spec;
    expect_mirrored(cut + ",low=10,high=11)", cut + ",low=-11,high=-10)");
    expect_mirrored(cut + ",low=38)", cut + ",high=-38)");
    expect_mirrored(cut + ",low=-1,high=2)", cut + ",low=-2,high=1)");
  }
}

void ExpectOrderedWithinSupport(const Law& law, const std::string& spec, Dice& dice) {
  const std::vector<double> values = ValuesAt(law, dice.Uniforms(3));
  for (size_t i = 0; i < values.size(); ++i) {
    ASSERT_TRUE(values[i] >= law.traits().lowest && values[i] <= law.traits().highest)
        << spec << " gave " << values[i];
  }
  EXPECT_LE(values.front(), values.back()) << spec;
}

TEST(Inversion, AnyShapesInRangeAreServedWithinTheSupport) {
  Dice dice(15);
  const std::vector<double> shapes = {1e-300, 1e-200, 1e-40, 1e-17, 1e-13, 1e-6, 1, 1e9, 1e15};
  for (const double a : shapes) {
    std::vector<std::string> specs = {absl::StrCat("gamma(shape=", a, ")"),
                                      absl::StrCat("chi_square(df=", a, ")"),
                                      absl::StrCat("student_t(df=", a, ")"),
                                      absl::StrCat("weibull(shape=", a, ")"),
                                      absl::StrCat("pareto(shape=", a, ")"),
                                      absl::StrCat("lognormal(sdlog=", a, ")"),
                                      absl::StrCat("pert(low=0,mode=0,high=1,weight=", a, ")")};
    for (const double b : shapes) {
      specs.push_back(absl::StrCat("beta(a=", a, ",b=", b, ")"));
      specs.push_back(absl::StrCat("f(df1=", a, ",df2=", b, ")"));
    }
    for (const std::string& spec : specs) ExpectOrderedWithinSupport(*LawOf(spec), spec, dice);
  }
}

TEST(Inversion, AnyTruncationIsServedWithinItsEndsOrRefusedByField) {
  Dice dice(16);
  for (const std::string& of : InversionSpecs()) {
    for (int round = 0; round < 12; ++round) {
      const double reach = round % 2 == 0 ? 1e300 : 1e3;
      const double low = dice.Magnitude(1 / reach, reach) * (round % 3 == 0 ? -1 : 1);
      const double high = low + std::abs(low) * dice.Magnitude(1e-15, 1e3);
      const std::string spec =
          absl::StrCat("truncated(of=", of, ",low=", Shortest(low), ",high=", Shortest(high), ")");
      const absl::StatusOr<LawPtr> law = MakeLaw(spec);
      if (!law.ok()) {
        EXPECT_TRUE(law.status().message().find("truncated.") == 0) << spec << law.status();
        continue;
      }
      EXPECT_TRUE((*law)->traits().lowest >= low && (*law)->traits().highest <= high) << spec;
      EXPECT_TRUE((*law)->traits().bounded) << spec;
      ExpectOrderedWithinSupport(**law, spec, dice);
    }
  }
}

}  // namespace
}  // namespace headwater::core
