// Digests of every law and engine in the catalogues.
//
//   digests         prints them, computed by the scalar path
//   digests PINS    compares the scalar path and each Highway target of this CPU with that file
#include <cstdio>
#include <fstream>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "core/base/sha256.h"
#include "core/laws/catalogue.h"
#include "core/streams/sampler.h"
#include "core/streams/seed.h"
#include "hwy/targets.h"
#include "tests/same_bits/row_lines.h"
#include "tests/same_bits/scripted_engine.h"

namespace headwater::core {
namespace {

// Parameters that take other code than the catalogue's examples do.
constexpr absl::string_view kHardSpecs[] = {
    "uniform(low=-1e308,high=1.7e308)",
    "normal(mean=1.5,sd=3)",
    "gamma(shape=0.001)",
    "gamma(shape=1e6)",
    "gamma(shape=0.2,method=rejection)",
    "beta(a=1e-4,b=1e-4)",
    "beta(a=1000,b=3)",
    "student_t(df=0.3)",
    "student_t(df=inf)",
    "gamma(shape=1e-4,method=direct)",
    "gamma(shape=1e9,method=direct)",
    "beta(a=1e-4,b=1e-4,method=direct)",
    "beta(a=1e12,b=3,method=direct)",
    "f(df1=1e15,df2=0.5,method=direct)",
    "student_t(df=1.5,method=direct)",
    "dirichlet(alpha=[1e-4,0,1e-4,30],method=direct)",
    "truncated(of=normal,low=38)",
    "truncated(of=poisson(mean=1e12),low=1.00001e12)",
    "poisson(mean=604800)",
    "poisson(mean=1e16)",
    "binomial(n=2^61,p=1e-18)",
    "binomial(n=2^62,p=0.7)",
    "negative_binomial(n=1e9,p=0.01)",
    "hypergeometric(good=1e15,bad=3e15,draws=1e12)",
    "dirichlet(alpha=[1e-4,1e-4,1e-4,1e-4])",
    "multinomial(n=1e9,p=[1,2,3])",
    // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): one long spec.
    "multivariate_normal(mean=[0,0,0,0,0],covariance=[[5,1,1,1,1],[1,4,1,1,1],[1,1,3,1,1],[1,1,1,2,"
    "1],[1,1,1,1,1]])",
};

std::string BytesAt(const Sampler& sampler, const Address& address, size_t values, Path path) {
  const size_t variates = values / sampler.width() + 1;
  std::vector<std::byte> bytes(variates * sampler.variate_bytes());
  sampler.FillAt(address, bytes, path);
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

std::string ShortDigest(absl::string_view bytes) {
  return absl::StrFormat("%08x", Sha256Word(bytes) >> 32);
}

// The spec, then a digest for each of: its own type, float64 and float32, plain and antithetic.
// A dash stands for a refusal.
std::string LawLine(absl::string_view spec, Path path) {
  const EnginePtr sound = Seed::Make("same-bits").value().engine();
  const LawPtr law = MakeLaw(spec).value();
  std::string line = absl::StrCat("law ", spec);
  for (const bool antithetic : {false, true}) {
    for (const ValueType type : {law->traits().type, ValueType::kFloat64, ValueType::kFloat32}) {
      std::string bytes;
      for (const EnginePtr& engine : {sound, TailEngine()}) {
        const auto sampler = Sampler::Make(engine, law, {type, antithetic});
        if (sampler.ok()) bytes += BytesAt(*sampler, {1, 2, 3}, engine == sound ? 2000 : 500, path);
      }
      absl::StrAppend(&line, " ", bytes.empty() ? "-" : ShortDigest(bytes));
    }
  }
  return line;
}

// The spec, then a digest of its uniforms, and one of its whole numbers.
std::string EngineLine(const EngineEntry& entry, Path path) {
  const std::string spec(entry.example.empty() ? entry.name : entry.example);
  const EnginePtr engine = Seed::Make("same-bits", {.engine = spec}).value().engine();
  const Capacity& capacity = engine->traits().capacity;
  const Address address = {.stream = capacity.streams > 1 ? 1U : 0U, .position = 3};
  const auto values = static_cast<size_t>(std::min<Uint128>(1000, capacity.positions / 2));
  std::string line = absl::StrCat("engine ", spec);
  for (const char* law :
       {"uniform", engine->traits().dimension == 0 ? "bits" : "poisson(mean=9)"}) {
    const Sampler sampler = Sampler::Make(engine, MakeLaw(law).value()).value();
    absl::StrAppend(&line, " ", ShortDigest(BytesAt(sampler, address, values, path)));
  }
  return line;
}

std::set<std::string> DigestLines(Path path, bool with_engines) {
  std::set<std::string> lines;
  for (const LawEntry& entry : Laws()) {
    for (const absl::string_view spec : entry.examples) lines.insert(LawLine(spec, path));
  }
  for (const absl::string_view spec : kHardSpecs) lines.insert(LawLine(spec, path));
  for (const RowCase& drawn : RowCases()) {
    const std::string bytes = RowBytes(drawn, path);
    lines.insert(absl::StrCat("rows ", drawn.spec, " ", bytes.empty() ? "-" : ShortDigest(bytes)));
  }
  for (const char* engine : {"philox4x32", "philox4x64", "ars", "chacha20"}) {
    lines.insert(absl::StrCat("keys ", engine, " ", ShortDigest(KeyedBytes(engine, path))));
  }
  if (!with_engines) return lines;
  for (const EngineEntry& entry : Engines()) lines.insert(EngineLine(entry, path));
  return lines;
}

bool MatchesPins(const char* target, Path path, std::set<std::string> pins, bool with_engines) {
  if (!with_engines) std::erase_if(pins, [](const auto& pin) { return pin.starts_with("engine"); });
  const std::set<std::string> lines = DigestLines(path, with_engines);
  for (const std::string& line : lines) {
    if (!pins.contains(line)) absl::PrintF("%s: not pinned: %s\n", target, line);
  }
  for (const std::string& pin : pins) {
    if (!lines.contains(pin)) absl::PrintF("%s: not computed: %s\n", target, pin);
  }
  absl::PrintF("%s: %d lines, %s\n", target, lines.size(),
               lines == pins ? "same bits" : "DIFFERENT");
  std::fflush(stdout);
  return lines == pins;
}

// Long jumps take minutes where carry-less multiplication is emulated and not optimised, so a slow
// build checks the engines on the best target alone.
bool EveryTargetMatches(const char* file_name, bool slow_build) {
  std::set<std::string> pins;
  std::ifstream file(file_name);
  for (std::string line; std::getline(file, line);) {
    if (!line.starts_with('#')) pins.insert(line);
  }
  bool matches = MatchesPins("scalar path", Path::kScalar, pins, !slow_build);
  bool with_engines = true;
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    matches &= MatchesPins(hwy::TargetName(target), Path::kVector, pins, with_engines);
    with_engines = !slow_build;
  }
  return matches;
}

}  // namespace
}  // namespace headwater::core

int main(int argc, char** argv) {
  namespace core = headwater::core;
  if (argc > 1) return core::EveryTargetMatches(argv[1], argc > 2) ? 0 : 1;
  std::puts("# Headwater's own values, pinned to detect change; digests.cc explains the columns.");
  std::puts("# A released line never changes. To add lines: tests/same_bits/run pin");
  for (const std::string& line : core::DigestLines(core::Path::kScalar, true))
    std::puts(line.c_str());
  return 0;
}
