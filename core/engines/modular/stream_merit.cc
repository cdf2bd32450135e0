#include "core/engines/modular/stream_merit.h"

#include <algorithm>

#include "core/base/interrupt.h"
#include "core/engines/modular/lattice.h"

namespace headwater::core {
namespace {

// The greatest percentage up to `ceiling` of the best possible nu that this one reaches.
int MeritPercent(const BigInteger& nu_squared, std::span<const LatticeRow> rows,
                 const BigInteger& modulus, int ceiling) {
  const auto dimension = static_cast<unsigned>(rows.size());
  const auto order = static_cast<unsigned>(rows.front().size());
  const BigInteger reached = 3 * pow(10'000 * nu_squared, dimension);
  const BigInteger best =
      TripleHermitePower(dimension) * pow(modulus, 2 * std::min(order, dimension));
  for (; ceiling > 0 && pow(BigInteger(ceiling), 2 * dimension) * best > reached; --ceiling) Poll();
  return ceiling;
}

}  // namespace

int StreamMerit(const Steps& modulus, const Steps& distance, const WeightsAfter& weights) {
  const BigInteger m = ToBig(modulus);
  const auto row = [&](uint64_t stream, uint64_t position) {
    LatticeRow big;
    for (const Steps& weight : weights(distance * stream + Steps(position))) {
      big.push_back(ToBig(weight));
    }
    return big;
  };
  int merit = 100;
  std::vector<LatticeRow> firsts = {row(0, 0)};
  const size_t streams = std::min(firsts.front().size() + 5, kHighestLatticeDimension);
  while (firsts.size() < streams) {
    firsts.push_back(row(firsts.size(), 0));
    merit = MeritPercent(NuSquared(firsts, m), firsts, m, merit);
  }
  std::vector<LatticeRow> pairs = {firsts.front(), row(0, 1)};
  // A flaw within one stream is not the distance's doing.
  const BigInteger own = NuSquared(pairs, m);
  for (uint64_t stream = 1; stream < 3; ++stream) {
    pairs.insert(pairs.end(), {firsts[stream], row(stream, 1)});
    const BigInteger nu_squared = NuSquared(pairs, m);
    if (nu_squared < own) merit = MeritPercent(nu_squared, pairs, m, merit);
  }
  return merit;
}

}  // namespace headwater::core
