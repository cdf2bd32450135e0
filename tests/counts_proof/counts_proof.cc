// counts_proof CASES [SEED]: checks that a count drawn with columns is the one that its table
// gives.
//
// Each step of a table is found to the last bit. A shortcut whose error passed its bound would give
// one count on both sides of the step, so those two uniforms test the bound in full. Others lie
// beside the step at every scale, where the shortcut starts to answer.
#include <algorithm>
#include <bit>
#include <cstdio>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "core/laws/catalogue.h"
#include "core/laws/discrete/count_rows.h"
#include "core/laws/discrete/count_table.h"
#include "hwy/targets.h"
#include "tests/counts_proof/subjects.h"

namespace headwater::core {
namespace {

constexpr size_t kLawsAtOnce = 16;
constexpr size_t kStepsOfEachLaw = 64;
constexpr size_t kCasesAtEachStep = 6;

struct Case {
  size_t law;
  double u;
  int64_t count;  // The table's.
};

struct Tally {
  uint64_t cases = 0;
  uint64_t settled = 0;  // By the vector path, where there is one.
  uint64_t wrong = 0;
};

std::string SpecOf(const Subject& subject, const Parameters& values) {
  std::string spec = absl::StrCat(subject.name, "(");
  size_t place = 0;
  for (const Parameter& parameter : FindLaw(subject.name).value()->parameters) {
    if (parameter.kind == Parameter::Kind::kChoice) {
      absl::StrAppend(&spec, subject.choice, ",");
    } else if (parameter.kind == Parameter::Kind::kInteger) {
      absl::StrAppend(&spec, parameter.name, "=", values.integers[place++], ",");
    } else {
      absl::StrAppendFormat(&spec, "%s=%a,", parameter.name, values.reals[place++]);
    }
  }
  spec.back() = ')';
  return spec;
}

std::vector<int64_t> CountsAt(const Law& law, std::span<const double> uniforms) {
  std::vector<int64_t> counts(uniforms.size());
  law.Transform({.variates = uniforms.size(), .uniforms = uniforms, .integers = counts});
  return counts;
}

// For each of some counts, the largest uniform that gives no more.
std::vector<double> FindLastUniforms(const Law& law, Chooser& chooser) {
  std::vector<double> low(kStepsOfEachLaw);
  for (double& u : low) {
    u = chooser.OneIn(2)   ? chooser.Uniform()
        : chooser.OneIn(2) ? chooser.Mostly(1e-6, 0.5, kLeastLawInput, 0.5)
                           : 1 - chooser.Mostly(1e-6, 0.5, 0x1p-53, 0.5);
  }
  const std::vector<int64_t> counts = CountsAt(law, low);
  std::vector<double> tried(low.size());
  for (uint64_t bit = uint64_t{1} << 58; bit > 0; bit /= 2) {
    for (size_t i = 0; i < low.size(); ++i) {
      tried[i] =
          std::min(std::bit_cast<double>(std::bit_cast<uint64_t>(low[i]) + bit), kGreatestLawInput);
    }
    const std::vector<int64_t> found = CountsAt(law, tried);
    for (size_t i = 0; i < low.size(); ++i) low[i] = found[i] <= counts[i] ? tried[i] : low[i];
  }
  return low;
}

void AddCases(const Law& law, size_t index, Chooser& chooser, std::vector<Case>& cases) {
  std::vector<double> uniforms;
  for (const double step : FindLastUniforms(law, chooser)) {
    const double tail = std::min(step, 1 - step);
    const double near = tail * chooser.Between(1e-14, 1e-7);
    const double far = tail * chooser.Between(1e-7, 1);
    const std::array<double, kCasesAtEachStep> around = {
        step, std::nextafter(step, 1), step - near, step + near, step - far, step + far};
    for (const double u : around) {
      uniforms.push_back(std::clamp(u, kLeastLawInput, kGreatestLawInput));
    }
  }
  const std::vector<int64_t> counts = CountsAt(law, uniforms);
  for (size_t i = 0; i < counts.size(); ++i) cases.push_back({index, uniforms[i], counts[i]});
}

// The rows of a batch belong to different laws, as they do in a model.
void CheckSomeLaws(const Subject& subject, Chooser& chooser, Tally& tally) {
  std::vector<Parameters> parameters;
  std::vector<std::string> specs;
  std::vector<Case> cases;
  for (size_t i = 0; i < kLawsAtOnce; ++i) {
    specs.push_back(SpecOf(subject, parameters.emplace_back(subject.choose(chooser))));
    AddCases(*MakeLaw(specs.back()).value(), i, chooser, cases);
  }
  for (size_t i = 1; i < cases.size(); ++i) std::swap(cases[i], cases[chooser.Word() % (i + 1)]);
  const Arguments first = BindLaw(ParseSpec("spec", specs[0]).value()).value();
  const std::unique_ptr<RowLaw> row_law =
      FindLaw(subject.name).value()->vary(first, {true, true, true}).value();
  auto& law = dynamic_cast<CountRows&>(*row_law);

  std::array<std::array<int64_t, Rows::kMostRows>, 3> integers;
  std::array<std::array<double, Rows::kMostRows>, 3> reals;
  std::array<double, Rows::kMostRows> uniforms;
  std::array<int64_t, Rows::kMostRows> counts;
  for (std::span<const Case> left = cases; !left.empty();) {
    // The first batch is a short one, which is also drawn in full.
    const bool in_full = left.size() == cases.size();
    const size_t size = in_full ? 1 + chooser.Word() % 20 : std::min(left.size(), Rows::kMostRows);
    Rows rows = {.count = size};
    for (size_t place = 0; place < 3; ++place) {
      for (size_t i = 0; i < size; ++i) {
        integers[place][i] = parameters[left[i].law].integers[place];
        reals[place][i] = parameters[left[i].law].reals[place];
        uniforms[i] = left[i].u;
      }
      rows.integers[place] = integers[place].data();
      rows.reals[place] = reals[place].data();
    }
    for (const Path path : {Path::kVector, Path::kScalar}) {
      const Batch batch = {
          .variates = size, .uniforms = uniforms, .integers = counts, .path = path};
      law.Settle(rows, batch);
      if (path == Path::kVector) {
        tally.settled += size - std::count(counts.begin(), counts.begin() + size, kUnsettled);
      }
      if (in_full) law.Transform(rows, batch);
      for (size_t i = 0; i < size; ++i) {
        if (counts[i] == left[i].count || (counts[i] == kUnsettled && !in_full)) continue;
        if (++tally.wrong > 5) continue;
        absl::PrintF("WRONG: %s at %a is %d, but the %s path gave %d\n", specs[left[i].law],
                     left[i].u, left[i].count, path == Path::kVector ? "vector" : "scalar",
                     counts[i]);
      }
    }
    tally.cases += size;
    left = left.subspan(size);
  }
}

bool Prove(uint64_t cases, uint64_t seed) {
  const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
  Chooser chooser(seed);
  bool sound = true;
  absl::PrintF("%-28s %12s %12s %8s\n", "law", "cases", "settled", "wrong");
  for (const Subject& subject : Subjects()) {
    Tally tally;
    for (size_t round = 0; tally.cases < subject.share * cases; ++round) {
      hwy::SetSupportedTargetsForTest(targets[round % targets.size()]);
      CheckSomeLaws(subject, chooser, tally);
    }
    absl::PrintF("%-28s %12d %12d %8d\n", absl::StrCat(subject.name, " ", subject.choice),
                 tally.cases, tally.settled, tally.wrong);
    std::fflush(stdout);
    // A shortcut that never answered would never be wrong.
    sound = sound && tally.wrong == 0 && tally.settled > tally.cases / 20;
  }
  return sound;
}

}  // namespace
}  // namespace headwater::core

int main(int count, char** words) {
  uint64_t cases = 0;
  uint64_t seed = 1;
  if (count < 2 || count > 3 || !absl::SimpleAtoi(words[1], &cases) || cases == 0 ||
      (count == 3 && !absl::SimpleAtoi(words[2], &seed))) {
    std::fputs("usage: counts_proof CASES [SEED], both whole numbers, and CASES above 0\n", stderr);
    return 2;
  }
  return headwater::core::Prove(cases, seed) ? 0 : 1;
}
