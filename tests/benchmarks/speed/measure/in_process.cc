#include <cstring>
#include <random>

#include "absl/random/beta_distribution.h"
#include "absl/random/exponential_distribution.h"
#include "absl/random/gaussian_distribution.h"
#include "absl/random/poisson_distribution.h"
#include "absl/random/random.h"
#include "absl/random/uniform_real_distribution.h"
#include "client/examples/must.h"
#include "core/laws/catalogue.h"
#include "core/streams/sampler.h"
#include "core/streams/seed.h"
#include "tests/benchmarks/speed/measure/measure.h"

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace measure {
namespace {

// Every contender fills a buffer of this size again and again, as peers.py does.
constexpr size_t kBufferValues = 1 << 15;

template <typename Fill>
double FillRate(uint64_t count, Fill fill, size_t buffer_values = kBufferValues) {
  const uint64_t buffers = count / buffer_values;
  fill();
  const double seconds = Seconds([&] {
    for (uint64_t i = 0; i < buffers; ++i) fill();
  });
  return static_cast<double>(buffers * buffer_values) / seconds;
}

template <typename Engine, typename Law>
Figures PeerRate(Law law, uint64_t count) {
  Engine engine;
  std::vector<typename Law::result_type> values(kBufferValues);
  return {FillRate(count, [&] {
    for (auto& value : values) value = law(engine);
    Keep(values.front());
  })};
}

Figures StandardRate(const std::string& law, uint64_t count) {
  using Engine = std::mt19937_64;
  if (law == "uniform") return PeerRate<Engine>(std::uniform_real_distribution(), count);
  if (law == "normal") return PeerRate<Engine>(std::normal_distribution(), count);
  if (law == "exponential") return PeerRate<Engine>(std::exponential_distribution(), count);
  if (law == "gamma") return PeerRate<Engine>(std::gamma_distribution(2.5), count);
  if (law == "t") return PeerRate<Engine>(std::student_t_distribution(5.0), count);
  if (law == "poisson") return PeerRate<Engine>(std::poisson_distribution(30), count);
  return {};
}

Figures AbseilRate(const std::string& law, uint64_t count) {
  using Engine = absl::InsecureBitGen;
  if (law == "uniform") return PeerRate<Engine>(absl::uniform_real_distribution<double>(), count);
  if (law == "normal") return PeerRate<Engine>(absl::gaussian_distribution<double>(), count);
  if (law == "exponential")
    return PeerRate<Engine>(absl::exponential_distribution<double>(), count);
  if (law == "beta") return PeerRate<Engine>(absl::beta_distribution<double>(2, 5), count);
  if (law == "poisson") return PeerRate<Engine>(absl::poisson_distribution<int>(30), count);
  return {};
}

#ifdef __x86_64__
// Each step is a round on each of 14 vectors, as two vectors of values take.
#define HEADWATER_AES_STEP(kind)                                                            \
  asm volatile(                                                                             \
      ".irp n,0,1,2,3,4,5,6,7,8,9,10,11,12,13\n"                                            \
      "vaesenc %%" kind "14, %%" kind "\\n, %%" kind "\\n\n.endr" ::                        \
          : "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", \
            "xmm10", "xmm11", "xmm12", "xmm13")

double AesRoundsRate(uint64_t count) {
  unsigned a = 0, b = 0, c = 0, d = 0;
  if (__get_cpuid_count(7, 0, &a, &b, &c, &d) == 0 || (c & bit_VAES) == 0) return 0;
  if (__builtin_cpu_supports("avx512f")) {
    return FillRate(
        count, [] { HEADWATER_AES_STEP("zmm"); }, 16);
  }
  return FillRate(
      count, [] { HEADWATER_AES_STEP("ymm"); }, 8);
}
#else
double AesRoundsRate(uint64_t /*count*/) { return 0; }
#endif

}  // namespace

Figures InProcess(const Arguments& arguments) {
  namespace core = headwater::core;
  const core::Seed seed = Must(core::Seed::Make("speed", {.engine = arguments.at(0)}));
  const core::Sampler sampler =
      Must(core::Sampler::Make(seed.engine(), Must(core::MakeLaw(arguments.at(1)))));
  std::vector<double> values(arguments.size() > 3 ? std::stoull(arguments[3]) : kBufferValues);
  core::Address next;
  const auto fill = [&] {
    sampler.FillAt(next, std::as_writable_bytes(std::span(values)));
    next.position += values.size();
  };
  return {FillRate(std::stoull(arguments.at(2)), fill, values.size())};
}

Figures Limits(const Arguments& arguments) {
  const uint64_t count = std::stoull(arguments.at(0));
  std::vector<double> values(kBufferValues);
  const double stores = FillRate(count, [&] {
    std::memset(values.data(), 1, kBufferValues * sizeof(double));
    Keep(values.front());
  });
  return {stores, AesRoundsRate(count)};
}

Figures Peer(const Arguments& arguments) {
  const uint64_t count = std::stoull(arguments.at(2));
  return arguments.at(0) == "abseil" ? AbseilRate(arguments.at(1), count)
                                     : StandardRate(arguments.at(1), count);
}

Figures PeerOneAtATime(const Arguments& arguments) {
  const uint64_t count = std::stoull(arguments.at(0));
  std::mt19937_64 engine(count);
  std::normal_distribution<double> normal;
  const double seconds = Seconds([&] {
    double sum = 0;
    for (uint64_t i = 0; i < count; ++i) sum += normal(engine);
    Keep(+sum);
  });
  return {static_cast<double>(count) / seconds};
}

}  // namespace measure
