// What must hold for every example of every law in the catalogue.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cfenv>
#include <cmath>

#include "absl/strings/match.h"
#include "core/reference_cdf/reference_cdf.h"
#include "hwy/targets.h"
#include "tests/same_bits/scripted_engine.h"
#include "tests/unit/laws/law_testing.h"

namespace headwater::core {
namespace {

TEST(EveryLaw, HasAnExampleOfEachMethod) {
  for (const LawEntry& entry : Laws()) {
    std::vector<std::string> shown;
    for (const absl::string_view example : entry.examples) {
      const Spec spec = ParseSpec("example", example).value();
      EXPECT_EQ(spec.name, entry.name);
      const Arguments arguments = BindLaw(spec).value();
      shown.push_back(arguments.Has("method") ? arguments.Choice("method") : "");
    }
    EXPECT_FALSE(shown.empty()) << entry.name;
    for (const Parameter& parameter : entry.parameters) {
      if (parameter.name != "method") continue;
      for (const absl::string_view method : parameter.choices) {
        EXPECT_NE(std::ranges::count(shown, method), 0) << entry.name << " by " << method;
      }
    }
  }
}

TEST(EveryLaw, GivesTheSameValuesForAnySplitAndInAnyOrder) {
  for (const std::string& spec : ExampleSpecs()) {
    for (const EnginePtr& engine : {SoundEngine(), TailEngine()}) {
      size_t left = 2000;
      const std::vector<std::byte> whole = DrawBytes(SamplerOf(spec, engine), left, {4, 5, 6});
      const Sampler fresh = SamplerOf(spec, engine);
      for (size_t size = 1; left > 0; size += 1 + size / 8) {
        const size_t taken = std::min(size, left);
        left -= taken;
        const std::vector<std::byte> part =
            DrawBytes(fresh, taken, {4, 5, 6 + left * fresh.positions()});
        ASSERT_TRUE(std::equal(part.begin(), part.end(), &whole[left * fresh.variate_bytes()]))
            << spec << " from variate " << left;
      }
    }
  }
}

TEST(EveryLaw, EqualsItsScalarPathOnEachHighwayTarget) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const std::string& spec : ExampleSpecs()) {
      for (const EnginePtr& engine : {SoundEngine(), TailEngine()}) {
        const Sampler sampler = SamplerOf(spec, engine);
        EXPECT_TRUE(DrawBytes(sampler, 1501) == DrawBytes(sampler, 1501, {}, Path::kScalar))
            << spec << " on " << hwy::TargetName(target);
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(EveryLaw, IsFiniteAndInsideItsSupportAtTheExtremeWords) {
  // Each input of a variate is the smallest or the largest word, in many combinations.
  const auto extremes = std::make_shared<ScriptedEngine>([](uint64_t position) {
    const bool largest = position < 200 ? position >= 100 : Mix64(position) % 2 == 1;
    return largest ? UINT64_MAX : 0;
  });
  for (const std::string& spec : ExampleSpecs()) {
    const LawPtr law = MakeLaw(spec).value();
    const absl::StatusOr<ReferenceCdf> cdf = ReferenceCdf::Make(spec);
    for (const ValueType type : {law->traits().type, ValueType::kFloat32}) {
      const absl::StatusOr<Sampler> sampler = Sampler::Make(extremes, law, {.type = type});
      if (!sampler.ok() && law->traits().highest >= 0x1p24 && law->traits().discrete) continue;
      const bool narrow = type == ValueType::kFloat32;
      for (const double value : DrawReals(sampler.value(), 400)) {
        ASSERT_TRUE(std::isfinite(value)) << spec;
        ASSERT_TRUE(!cdf.ok() || cdf->Allows(value, {.float32 = narrow}))
            << spec << " gave " << value;
        if (narrow && law->traits().discrete) continue;  // Its points are only rounded.
        ASSERT_TRUE(value >= law->traits().lowest && value <= law->traits().highest)
            << spec << " gave " << value;
      }
    }
  }
}

TEST(EveryLaw, NeverDecreasesInItsOneUniform) {
  ParameterSource source;
  std::vector<double> uniforms = {0x1p-65, 0.5, 1 - 0x1p-53};
  for (int i = 0; i < 3000; ++i) uniforms.push_back(source.TailUniform());
  std::ranges::sort(uniforms);
  for (const std::string& spec : ExampleSpecs()) {
    LawPtr law = MakeLaw(spec).value();
    if (LawPtr inverted = law->OnUniforms()) law = inverted;
    const LawTraits& traits = law->traits();
    if (!traits.monotone || traits.inputs != 1 || traits.input == Input::kWords) continue;
    const std::vector<double> values = ValuesAt(*law, uniforms);
    for (size_t i = 1; i < values.size(); ++i) {
      const double slack = traits.discrete ? 0 : 1e-12 * std::abs(values[i]);
      ASSERT_LE(values[i - 1], values[i] + slack) << spec << " at " << uniforms[i];
    }
  }
}

// Sets the rounding mode, and flushes subnormals to zero, as a host program might.
void UpsetFloatEnvironment(int rounding) {
  std::fesetround(rounding);
  std::fenv_t environment;
  std::fegetenv(&environment);
#if defined(__x86_64__)
  environment.__mxcsr |= 0x8040;
#else
  environment.__fpcr |= 1 << 24;
#endif
  std::fesetenv(&environment);
}

TEST(EveryLaw, IgnoresTheRoundingModeAndFlushToZero) {
  std::vector<std::string> specs = ExampleSpecs();
  specs.insert(specs.end(), {"uniform(high=1e-310)", "uniform(high=1e-40)", "gamma(shape=0.001)"});
  const auto draw = [](const std::string& spec) {
    const Sampler sampler = SamplerOf(spec, TailEngine());
    std::vector<std::byte> bytes = DrawBytes(sampler, 300);
    if (sampler.type() != ValueType::kFloat64) return bytes;
    const auto floats =
        DrawBytes(SamplerOf(spec, SoundEngine(), {.type = ValueType::kFloat32}), 300);
    bytes.insert(bytes.end(), floats.begin(), floats.end());
    return bytes;
  };
  for (const std::string& spec : specs) {
    const std::vector<std::byte> usual = draw(spec);
    for (const int rounding : {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO}) {
      UpsetFloatEnvironment(rounding);
      const std::vector<std::byte> upset = draw(spec);
      const volatile double subnormal = 1e-310;
      const volatile double flushed = subnormal * 2;
      std::fesetenv(FE_DFL_ENV);
      EXPECT_TRUE(upset == usual) << spec;
      EXPECT_EQ(flushed, 0) << "The host's settings were not restored.";
    }
  }
}

TEST(EveryLaw, RefusesNanAndInfinityByName) {
  for (const LawEntry& entry : Laws()) {
    for (const Parameter& parameter : entry.parameters) {
      if (parameter.kind == Parameter::Kind::kSpec || parameter.kind == Parameter::Kind::kSpecs)
        continue;
      for (const double bad : {NAN, INFINITY, -INFINITY}) {
        if (parameter.may_be_infinite && std::isinf(bad)) continue;
        Spec spec = ParseSpec("example", entry.examples.front()).value();
        std::erase_if(spec.arguments,
                      [&](const Argument& one) { return one.name == parameter.name; });
        spec.arguments.push_back({std::string(parameter.name), Number{.real = bad}});
        const absl::Status status = MakeLaw(spec).status();
        EXPECT_TRUE(
            absl::IsInvalidArgument(status) &&
            absl::StartsWith(status.message(), absl::StrCat(entry.name, ".", parameter.name, ":")))
            << ToString(spec) << ": " << status;
      }
    }
  }
}

}  // namespace
}  // namespace headwater::core
