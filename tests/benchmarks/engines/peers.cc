#include "tests/benchmarks/engines/peers.h"

// GSL's calls are quicker inlined.
#define HAVE_INLINE
#include <gsl/gsl_qrng.h>
#include <gsl/gsl_rng.h>

#include <cstdint>
#include <ext/random>
#include <memory>
#include <random>

namespace headwater::benchmarks {
namespace {

// One output and one multiplication a uniform, which is quicker than any standard distribution.
template <typename Engine>
FillUniforms FromStandard() {
  return [engine = Engine()](std::span<double> out) mutable {
    constexpr int kDropped = uint64_t{Engine::max()} >> 53 != 0 ? 11 : 0;
    constexpr double kScale = 1 / (static_cast<double>(Engine::max() >> kDropped) + 1);
    for (double& u : out)
      u = static_cast<double>(static_cast<int64_t>(engine() >> kDropped)) * kScale;
  };
}

template <uint64_t kA, uint64_t kC, uint64_t kM>
FillUniforms FromStandardLcg() {
  return FromStandard<std::linear_congruential_engine<uint64_t, kA, kC, kM>>();
}

FillUniforms FromGsl(const gsl_rng_type* type) {
  const std::shared_ptr<gsl_rng> rng(gsl_rng_alloc(type), gsl_rng_free);
  return [rng](std::span<double> out) {
    const gsl_rng* const generator = rng.get();
    for (double& u : out) u = gsl_rng_uniform(generator);
  };
}

FillUniforms FromGslPoints(const gsl_qrng_type* type, unsigned dimension) {
  const std::shared_ptr<gsl_qrng> qrng(gsl_qrng_alloc(type, dimension), gsl_qrng_free);
  return [qrng, dimension](std::span<double> out) {
    for (size_t i = 0; i < out.size(); i += dimension) gsl_qrng_get(qrng.get(), &out[i]);
  };
}

}  // namespace

std::vector<Peer> Peers() {
  constexpr const char* kLcg = "std::linear_congruential_engine";
  return {
      {"lcg(a=6364136223846793005,c=1442695040888963407,m=2^64)", kLcg,
       FromStandardLcg<6364136223846793005, 1442695040888963407, 0>()},
      {"lcg(a=25214903917,c=11,m=2^48)", kLcg, FromStandardLcg<25214903917, 11, 1ULL << 48>()},
      {"lcg(a=25214903917,c=11,m=2^48)", "GSL rand48", FromGsl(gsl_rng_rand48)},
      {"lcg(a=40692,c=0,m=2147483399)", kLcg, FromStandardLcg<40692, 0, 2147483399>()},
      {"lcg(a=40692,c=0,m=2147483399)", "GSL lecuyer21", FromGsl(gsl_rng_lecuyer21)},
      {"minstd", "std::minstd_rand0", FromStandard<std::minstd_rand0>()},
      {"minstd", "GSL minstd", FromGsl(gsl_rng_minstd)},
      {"minstd_48271", "std::minstd_rand", FromStandard<std::minstd_rand>()},
      {"minstd_48271", "GSL fishman20", FromGsl(gsl_rng_fishman20)},
      {"simscript", kLcg, FromStandardLcg<630360016, 0, 2147483647>()},
      {"randu", kLcg, FromStandardLcg<65539, 0, 1ULL << 31>()},
      {"randu", "GSL randu", FromGsl(gsl_rng_randu)},
      {"mrg(a=[107374182,0,0,0,104480],m=2^31-1)", "GSL mrg", FromGsl(gsl_rng_mrg)},
      {"mrg32k3a", "GSL cmrg", FromGsl(gsl_rng_cmrg)},
      {"fibonacci", "GSL ran3", FromGsl(gsl_rng_ran3)},
      {"knuth_taocp_2002", "GSL knuthran2002", FromGsl(gsl_rng_knuthran2002)},
      {"ecuyer1988", "GSL fishman2x", FromGsl(gsl_rng_fishman2x)},
      {"ran2", "GSL ran2", FromGsl(gsl_rng_ran2)},
      {"taus88", "GSL taus2", FromGsl(gsl_rng_taus2)},
      {"lfsr113", "GSL taus113", FromGsl(gsl_rng_taus113)},
      {"tt800", "GSL tt800", FromGsl(gsl_rng_tt800)},
      {"mt19937", "std::mt19937", FromStandard<std::mt19937>()},
      {"mt19937", "GSL mt19937", FromGsl(gsl_rng_mt19937)},
      {"mt19937_64", "std::mt19937_64", FromStandard<std::mt19937_64>()},
      {"sfmt", "__gnu_cxx::sfmt19937", FromStandard<__gnu_cxx::sfmt19937>()},
      {"sfmt(exponent=607)", "__gnu_cxx::sfmt607", FromStandard<__gnu_cxx::sfmt607>()},
      {"sfmt(exponent=216091)", "__gnu_cxx::sfmt216091", FromStandard<__gnu_cxx::sfmt216091>()},
      {"sobol(dimension=4)", "GSL sobol", FromGslPoints(gsl_qrng_sobol, 4)},
      {"sobol(dimension=32)", "GSL sobol", FromGslPoints(gsl_qrng_sobol, 32)},
      {"halton(dimension=4)", "GSL halton", FromGslPoints(gsl_qrng_halton, 4)},
      {"van_der_corput", "GSL halton", FromGslPoints(gsl_qrng_halton, 1)},
  };
}

}  // namespace headwater::benchmarks
