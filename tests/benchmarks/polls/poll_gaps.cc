// Finds the longest stretches of work without a poll, over the catalogue at its limits.
//
//   poll_gaps [TEXT]   measures the cases whose label holds TEXT, and lists the worst
#include <execinfo.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>

#include "absl/debugging/symbolize.h"
#include "absl/strings/str_cat.h"
#include "core/base/interrupt.h"
#include "core/laws/catalogue.h"
#include "tests/unit/bounded/long_work.h"

namespace headwater::core {
namespace {

using Clock = std::chrono::steady_clock;
using Micros = std::chrono::duration<double, std::micro>;

struct Gap {
  std::string label;
  double longest = 0;
  double total = 0;
  std::array<void*, 8> ends_in = {};
};

struct Enough {};

Gap MeasureOnce(const Work& work, Micros patience) {
  Gap gap{work.Label()};
  Worker worker(work);
  Clock::time_point last = Clock::now();
  const auto note = [&] {
    const Clock::time_point now = Clock::now();
    const double length = Micros(now - last).count();
    last = now;
    gap.total += length;
    if (length <= gap.longest) return;
    gap.longest = length;
    backtrace(gap.ends_in.data(), static_cast<int>(gap.ends_in.size()));
    last = Clock::now();
  };
  const ScopedInterruptHook hook([&](Activity /*activity*/) {
    note();
    if (gap.total > patience.count()) throw Enough();
  });
  try {
    if (!worker.Run().ok()) gap.label += " (refused)";
    note();
  } catch (const Enough&) {
  }
  return gap;
}

// The lesser of two runs, since the system may have paused one.
Gap Measure(const Work& work, Micros patience) {
  const Gap first = MeasureOnce(work, patience);
  if (first.longest < 200) return first;
  return std::ranges::min(first, MeasureOnce(work, patience), {}, &Gap::longest);
}

// Each example as it is, as the longest sum, with each number at extremes, and with it in a column.
std::vector<Work> CatalogueWork() {
  std::vector<Work> all;
  for (const LawEntry& entry : Laws()) {
    for (const absl::string_view example : entry.examples) {
      const std::string text(example);
      all.push_back({.law = text, .count = 2000});
      const uint32_t terms = kMaxVariateWidth / MakeLaw(text).value()->traits().inputs;
      all.push_back({.law = absl::StrCat("sum(of=", text, ",n=", terms, ")")});
      const Spec spec = ParseSpec("example", text).value();
      for (size_t i = 0; i < spec.arguments.size(); ++i) {
        const auto* number = std::get_if<Number>(&spec.arguments[i].value);
        if (number == nullptr) continue;
        for (const double extreme : {1e-300, 1e-6, 131072.0, 1e9, 1e15}) {
          Spec changed = spec;
          changed.arguments[i].value = Number::OfDouble(extreme);
          const absl::StatusOr<LawPtr> law = MakeLaw(changed);
          if (!law.ok()) continue;
          all.push_back({.law = ToString(changed), .count = 1 + 1000 / (*law)->traits().Width()});
        }
        std::vector<double> column = ScatteredColumn(800, number->real);
        if (number->whole)
          std::ranges::transform(column, column.begin(), [](double x) { return std::floor(x); });
        all.push_back(
            {.law = text, .count = column.size(), .each = {{spec.arguments[i].name, column}}});
      }
    }
  }
  for (const EngineEntry& entry : Engines()) {
    const std::string engine(entry.example.empty() ? entry.name : entry.example);
    all.push_back({.engine = engine, .law = "sum(of=uniform,n=131072)", .far = true});
  }
  return all;
}

std::vector<Work> LargestWork() {
  std::vector<Work> all;
  for (PinnedWork& pinned : LongWork()) all.push_back(std::move(pinned.work));
  const auto whole = [](size_t i) { return std::floor(1e5 * Scattered(i)); };
  for (const std::string& engine : std::vector<std::string>{
           "sfmt(exponent=216091)", "tausworthe(r=3,q=20)", "tausworthe(r=2,q=127)",
           "fibonacci(r=418,s=1279,op=xor,m=2^64)", "fibonacci(r=418,s=1279,op=multiply,m=2^64)",
           "additive(k=1279,m=2^64-59)", "mrg(m=2^64-59,a=" + ListOf(128, whole) + ")",
           "mrg(m=2^64-59,a=" + ListOf(8, whole) + ")",
           "mrg(m=13,a=" +
               ListOf(128, [](size_t i) { return static_cast<double>(1 + i * i % 11); }) + ")",
           "lcg(a=5,c=1,m=18446743979220271189)", "halton(dimension=21201,randomise=owen)",
           "lattice(n=3000,dimension=21201)"}) {
    all.push_back({.engine = engine, .count = 3, .far = true});
  }
  const std::string longest = ListOf(kMaxSpecNumbers - 2, Scattered);
  const std::string half = ListOf(kMaxSpecNumbers / 2 - 1, Scattered);
  const std::string widest = ListOf(kMaxVariateWidth, Scattered);
  const auto rising = [](size_t i) { return static_cast<double>(i); };
  for (const std::string& law : std::vector<std::string>{
           "normal" + std::string(kMaxSpecBytes - 6, ' '), "discrete(weights=" + longest + ")",
           "empirical(sample=" + longest + ")",
           absl::StrCat("truncated(low=1.5,of=discrete(weights=", half, ",values=", half, "))"),
           "discrete(method=alias,weights=" + longest + ")",
           "sample(n=449998,k=400000,weights=" + longest + ")", "permutation(n=10^7)",
           "sample(n=10^18,k=10^7)", "dirichlet(alpha=" + ListOf(1024, Scattered) + ")",
           "dirichlet(method=direct,alpha=" + widest + ")", "multinomial(n=10^7,p=" + widest + ")",
           "multivariate_hypergeometric(draws=10^9,counts=" + ListOf(kMaxVariateWidth, whole) + ")",
           "copula(of=normal,df=3,measure=kendall,correlation=" + Correlations(670) + ")",
           "multivariate_normal(mean=" + ListOf(670, rising) + ",covariance=" + Correlations(670) +
               ")",
           "rejection(envelope=normal(sd=3000),x=" + ListOf(4096, rising) +
               ",density=" + ListOf(4096, Scattered) + ")",
           "latin_hypercube(n=131072,of=gamma(shape=0.01))"}) {
    all.push_back({.law = law});
  }
  return all;
}

void Print(const Gap& gap) {
  std::printf("%8.0f us of %7.1f ms  %s\n", gap.longest, gap.total / 1000, gap.label.c_str());
  for (void* const address : std::span(gap.ends_in).subspan(3, 2)) {
    std::array<char, 120> name = {};
    if (absl::Symbolize(address, name.data(), name.size()))
      std::printf("%28s%s\n", "", name.data());
  }
}

void Report(const char* title, const std::vector<Work>& all, Micros patience,
            absl::string_view wanted) {
  std::vector<Gap> gaps;
  for (const Work& work : all) {
    if (work.Label().find(std::string(wanted)) != std::string::npos)
      gaps.push_back(Measure(work, patience));
  }
  if (gaps.empty()) return;
  std::ranges::sort(gaps, std::greater(), &Gap::longest);
  std::printf(
      "%s: %zu cases. The longest gap is %.0f us in the median case, and %.0f us at worst.\n",
      title, gaps.size(), gaps[gaps.size() / 2].longest, gaps.front().longest);
  for (const Gap& gap : std::span(gaps).first(std::min<size_t>(gaps.size(), 30))) Print(gap);
}

}  // namespace
}  // namespace headwater::core

int main(int argc, char** argv) {
  namespace core = headwater::core;
  absl::InitializeSymbolizer(argv[0]);
  const absl::string_view wanted = argc > 1 ? argv[1] : "";
  core::Report("The catalogue", core::CatalogueWork(), std::chrono::milliseconds(30), wanted);
  core::Report("The largest inputs", core::LargestWork(), std::chrono::seconds(2), wanted);
}
