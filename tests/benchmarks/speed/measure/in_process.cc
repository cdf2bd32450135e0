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

}  // namespace

Figures InProcess(const Arguments& arguments) {
  namespace core = headwater::core;
  const core::Sampler sampler = Must(core::Sampler::Make(Must(core::Seed::Make("speed")).engine(),
                                                         Must(core::MakeLaw(arguments.at(0)))));
  std::vector<double> values(arguments.size() > 2 ? std::stoull(arguments[2]) : kBufferValues);
  core::Address next;
  const auto fill = [&] {
    sampler.FillAt(next, std::as_writable_bytes(std::span(values)));
    next.position += values.size();
  };
  return {FillRate(std::stoull(arguments.at(1)), fill, values.size())};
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
