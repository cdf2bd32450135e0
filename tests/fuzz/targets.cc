#include "tests/fuzz/targets.h"

#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <cstring>
#include <fstream>
#include <sstream>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/sample_file/sample_file.h"
#include "client/src/saved_reader.h"
#include "core/laws/catalogue.h"
#include "proto/mapping/draw.h"
#include "proto/mapping/export_file.h"
#include "server/registry/records.h"
#include "tests/fuzz/quiet_protobuf.h"

namespace headwater::fuzz {
namespace {

// A few variates, on both paths: inside the law's bounds, and the same bits.
std::string CheckValues(const core::Sampler& sampler, const core::Address& from) {
  const uint64_t count = sampler.positions() > 256 || sampler.width() > 256 ? 1 : 19;
  if (sampler.is_huge() || !sampler.Locate(from, 0, count).ok()) return "";
  std::vector<std::byte> vector(count * sampler.variate_bytes());
  std::vector<std::byte> scalar(vector.size());
  sampler.FillAt(from, vector);
  sampler.FillAt(from, scalar, core::Path::kScalar);
  if (vector != scalar) return "the vector and scalar paths differ";
  const core::LawTraits& law = sampler.law().traits();
  const bool serves_ends = sampler.engine().traits().touches_ends;
  for (size_t at = 0; sampler.type() == core::ValueType::kFloat64 && at < vector.size(); at += 8) {
    double value = 0;
    std::memcpy(&value, &vector[at], sizeof value);
    const bool inside = value >= law.lowest && value <= law.highest;
    if (!inside && !(serves_ends && std::isfinite(value))) {
      return absl::StrCat("a value lies outside the law's bounds: ", value);
    }
  }
  return "";
}

std::string CheckLaw(absl::string_view text) {
  absl::StatusOr<core::Spec> spec = core::ParseSpec("distribution", text);
  if (spec.ok()) spec = core::CanonicalLaw(*spec);
  if (!spec.ok()) return "";
  const std::string canonical = core::ToString(*spec);
  absl::StatusOr<core::Spec> again = core::ParseSpec("distribution", canonical);
  if (again.ok()) again = core::CanonicalLaw(*again);
  if (!again.ok() || core::ToString(*again) != canonical) return "no fixed point: " + canonical;
  const absl::StatusOr<core::LawPtr> law = core::MakeLaw(*spec);
  if (!law.ok()) return absl::IsInvalidArgument(law.status()) ? "" : law.status().ToString();
  const auto sampler = core::Sampler::Make(DefaultSeed().engine(), *law);
  return sampler.ok() ? CheckValues(*sampler, {}) : "";
}

std::vector<std::string> LawExamples() {
  std::vector<std::string> examples;
  for (const core::LawEntry& law : core::Laws()) {
    for (const absl::string_view example : law.examples) examples.emplace_back(example);
  }
  return examples;
}

// "ENGINE|SEED|LIKE|SPACING|STATE WORD|STATE WORD..."
std::string CheckSeed(absl::string_view text) {
  std::vector<std::string> fields = absl::StrSplit(text, '|');
  fields.resize(std::max<size_t>(fields.size(), 4));
  core::SeedDefinition definition{
      .engine = fields[0], .value = fields[1], .like = fields[2], .spacing = fields[3]};
  for (size_t i = 4; i < fields.size(); ++i) {
    if (!absl::SimpleAtoi(fields[i], &definition.state.emplace_back())) return "";
  }
  const absl::StatusOr<core::Seed> seed = core::Seed::Make("fuzz", definition);
  if (!seed.ok()) return "";
  const absl::StatusOr<core::Seed> stored = core::Seed::Make("fuzz", seed->definition());
  if (!stored.ok() || stored->Fingerprint() != seed->Fingerprint()) return "it does not load again";
  for (const char* law : {"uniform", "integers(low=1,high=6)", "exponential"}) {
    const auto sampler = core::Sampler::Make(seed->engine(), core::MakeLaw(law).value());
    std::string problem = sampler.ok() ? CheckValues(*sampler, {.position = 1}) : "";
    if (!problem.empty()) return problem;
  }
  return "";
}

std::vector<std::string> SeedExamples() {
  std::vector<std::string> examples = {"mrg32k3a||||1|2|3|4|5|6", "minstd|5||1000000",
                                       "lcg(a=17,c=43,m=100)|||none|27"};
  for (const core::EngineEntry& engine : core::Engines()) {
    const absl::string_view spec = engine.example.empty() ? engine.name : engine.example;
    examples.push_back(absl::StrCat(spec, "|42"));
    for (const core::Like like : engine.likes) {
      examples.push_back(absl::StrCat(spec, "|42|", core::Name(like)));
    }
  }
  return examples;
}

std::string CheckDrawRequest(absl::string_view bytes) {
  static auto* const kCaches = new core::Caches();
  const QuietProtobuf quiet;
  v1::DrawRequest request;
  if (!request.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return "";
  const auto plain = mapping::FromMessage(request);
  if (!plain.ok()) return "";
  auto draw = core::Draw::Plan(*kCaches, DefaultSeed(), 0, *plain);
  if (!draw.ok()) return "";
  if (draw->has_columns() || draw->has_key()) {
    std::vector<std::byte> part(draw->NextPartBytes(256));
    const absl::Status status = draw->Fill(part).status();
    return status.ok() ? "" : status.ToString();
  }
  const core::Range& range = draw->remaining();
  if (range.next_position > core::kTwoTo64 || range.first.position < request.position()) {
    return "the range wraps";
  }
  return CheckValues(draw->sampler(), range.first);
}

std::vector<std::string> DrawRequestExamples() {
  v1::DrawRequest request;
  request.set_position(UINT64_MAX - 1000);
  request.set_first_variate(3);
  request.set_count(12);
  request.set_dtype(v1::DATA_TYPE_FLOAT32);
  std::vector<std::string> examples = {request.SerializeAsString()};
  auto& cut = *request.mutable_distribution()->mutable_truncated();
  cut.set_low(1.5);
  cut.mutable_of()->mutable_gamma()->set_shape(2.5);
  examples.push_back(request.SerializeAsString());
  auto& mixture = *request.mutable_distribution()->mutable_mixture();
  mixture.add_of()->mutable_poisson()->set_mean(30);
  mixture.add_of()->mutable_discrete()->add_weights(2);
  examples.push_back(request.SerializeAsString());

  const std::array<double, 2> means = {0.5, 4000};
  request.Clear();
  request.set_count(means.size());
  request.mutable_distribution()->mutable_poisson();
  v1::Column& column = *request.add_columns();
  column.set_parameter("mean");
  column.set_data(means.data(), sizeof means);
  request.add_key()->set_int64s(column.data());
  request.add_key()->mutable_texts()->add_items("day 7");
  examples.push_back(request.SerializeAsString());
  return examples;
}

std::string CheckSampleFile(absl::string_view content) {
  static const std::string kPath = absl::StrCat("/proc/self/fd/", memfd_create("sample", 0));
  std::ofstream(kPath, std::ios::binary) << content;
  for (const auto& sample :
       {sample_file::ReadColumn(kPath), sample_file::ReadColumn(kPath, {.column = "2"}),
        sample_file::ReadRows(kPath)}) {
    if (!sample.ok()) continue;
    if (sample->values.empty() || sample->values.size() % sample->width != 0) return "bad shape";
    for (const double value : sample->values) {
      if (!std::isfinite(value)) return "a value is not finite";
    }
    if (sample->Where(sample->values.size() - 1).empty()) return "a value has no place";
  }
  return "";
}

std::vector<std::string> SampleFileExamples() {
  using std::string_literals::operator""s;
  return {"0.25\n0.5\n1e-3\n", "Run 7\r\n\r\nid;u\r\n1;0,25\r\n2;\"0,5\"\r\n",
          "\xEF\xBB\xBFx,y\n1,2\n3,4\n", "\xFF\xFE.\0005\0\n\0"s,
          "\x93NUMPY\x01\0\x3C\0{'descr': '<f4', 'fortran_order': False, 'shape': (1, 2), }\n"
          "\0\0\0\x3F\0\0\x80\x3E"s};
}

std::string CheckExport(absl::string_view json) {
  const QuietProtobuf quiet;
  absl::StatusOr<v1::SeedExport> exported = mapping::ReadExport(json);
  if (!exported.ok() || !server::ImportCheck().Add(*exported).ok()) return "";
  const std::string written = mapping::WriteExport(*exported).value_or("");
  const absl::StatusOr<v1::SeedExport> again = mapping::ReadExport(written);
  const bool same = again.ok() && again->SerializeAsString() == exported->SerializeAsString();
  return same ? "" : "it does not survive being written and read";
}

std::vector<std::string> ExportExamples() {
  std::ostringstream stored;
  stored << std::ifstream(STORED_EXPORT).rdbuf();
  return {stored.str()};
}

std::string CheckSavedReader(absl::string_view text) {
  const auto saved = internal::SavedReader::Parse(text);
  if (!saved.ok()) return "";
  const auto again = internal::SavedReader::Parse(saved->ToString());
  return again.ok() && again->position == saved->position ? "" : "it does not read back";
}

std::vector<std::string> SavedReaderExamples() {
  return {"headwater-reader/1 a/b 7 12 0123456789abcdef0123456789abcdef"};
}

}  // namespace

const core::Seed& DefaultSeed() {
  static const auto* const kSeed = new core::Seed(core::Seed::Make("fuzz").value());
  return *kSeed;
}

const std::vector<Target>& Targets() {
  static const std::vector<Target> kTargets = {
      {"law", CheckLaw, LawExamples},
      {"seed", CheckSeed, SeedExamples},
      {"draw_request", CheckDrawRequest, DrawRequestExamples},
      {"rows", CheckRows, RowsExamples},
      {"sample_file", CheckSampleFile, SampleFileExamples},
      {"export", CheckExport, ExportExamples},
      {"saved_reader", CheckSavedReader, SavedReaderExamples}};
  return kTargets;
}

}  // namespace headwater::fuzz
