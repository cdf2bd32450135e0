#include "proto/mapping/listing.h"

#include "core/laws/catalogue.h"
#include "core/statistics/battery.h"
#include "core/streams/sampler.h"
#include "core/streams/seed.h"

namespace headwater::mapping {
namespace {

template <typename Entry, typename Info>
void DescribeEntry(const Entry& entry, Info& info) {
  info.set_name(std::string(entry.name));
  info.set_family(std::string(entry.family));
  info.set_summary(std::string(entry.summary));
  if constexpr (requires { entry.parameters; }) {
    for (const core::Parameter& parameter : entry.parameters) {
      v1::ParameterInfo& described = *info.add_parameters();
      described.set_name(std::string(parameter.name));
      described.set_description(std::string(parameter.description));
      described.set_range(parameter.DescribeRange());
      described.set_default_value(std::string(parameter.default_text));
      described.set_required(parameter.required);
    }
  }
}

void DescribeCapacity(v1::EngineInfo& info) {
  const absl::StatusOr<core::Seed> seed = core::Seed::Make("example", {.engine = info.example()});
  if (!seed.ok()) return;
  const core::EngineTraits& traits = seed->engine()->traits();
  const auto readable = [](core::Uint128 count) {
    return core::Readable(static_cast<core::Int128>(count));
  };
  info.set_streams(readable(traits.capacity.streams));
  info.set_substreams(readable(traits.capacity.substreams));
  info.set_positions(readable(traits.capacity.positions));
  if (traits.dimension == 0) info.set_positions_per_word(core::PositionsPerWord(traits));
}

}  // namespace

google::protobuf::RepeatedPtrField<v1::EngineInfo> ListEngines() {
  // EngineGrade lists the grades in Grade's order, after "unspecified".
  static_assert(static_cast<int>(core::Grade::kQuasiRandom) + 1 == v1::ENGINE_GRADE_QUASI_RANDOM);
  google::protobuf::RepeatedPtrField<v1::EngineInfo> infos;
  for (const core::EngineEntry& entry : core::Engines()) {
    v1::EngineInfo& info = *infos.Add();
    DescribeEntry(entry, info);
    info.set_example(std::string(entry.example.empty() ? entry.name : entry.example));
    info.set_grade(static_cast<v1::EngineGrade>(static_cast<int>(entry.grade) + 1));
    if (entry.grade == core::Grade::kWeak) info.set_better(std::string(entry.better));
    info.set_period(std::string(entry.period));
    info.set_state(std::string(entry.state));
    info.set_spacing(std::string(entry.spacing));
    for (const core::Like like : entry.likes) info.add_likes(std::string(core::Name(like)));
    DescribeCapacity(info);
  }
  return infos;
}

google::protobuf::RepeatedPtrField<v1::DistributionInfo> ListDistributions() {
  google::protobuf::RepeatedPtrField<v1::DistributionInfo> infos;
  for (const core::LawEntry& entry : core::Laws()) {
    v1::DistributionInfo& info = *infos.Add();
    DescribeEntry(entry, info);
    info.set_positions(std::string(entry.positions));
    for (const absl::string_view example : entry.examples) info.add_examples(std::string(example));
    info.set_numpy(std::string(entry.numpy));
    info.set_scipy(std::string(entry.scipy));
    info.set_r(std::string(entry.r));
  }
  return infos;
}

google::protobuf::RepeatedPtrField<v1::TestInfo> ListTests() {
  google::protobuf::RepeatedPtrField<v1::TestInfo> infos;
  for (const statistics::TestInfo& entry : statistics::Tests()) {
    v1::TestInfo& info = *infos.Add();
    DescribeEntry(entry, info);
    info.set_fewest_values(entry.fewest_values);
  }
  return infos;
}

}  // namespace headwater::mapping
