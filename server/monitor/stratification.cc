#include "server/monitor/stratification.h"

#include <algorithm>
#include <vector>

#include "core/base/float_environment.h"
#include "core/engines/quasi/radical_inverse.h"

namespace headwater::server {
namespace {

constexpr uint64_t kUsualStrata = 4096;
constexpr uint64_t kMostStrata = uint64_t{1} << 20;
constexpr uint64_t kMostCoordinatesRead = uint64_t{1} << 24;
constexpr uint32_t kMostCheckedCoordinates = 32;

// Of each coordinate. A lattice is even only as a whole, so its base is its size.
std::vector<uint64_t> CoordinateBases(const core::Seed& seed) {
  const core::EngineTraits& traits = seed.engine()->traits();
  const absl::string_view name = seed.entry().name;
  const auto prime_from = [](uint32_t least) {
    while (!core::quasi::IsPrimeBase(least)) ++least;
    return least;
  };
  std::vector<uint64_t> bases(traits.dimension, 2);
  if (name == "halton") {
    for (size_t j = 1; j < bases.size(); ++j) bases[j] = prime_from(bases[j - 1] + 1);
  } else if (name == "lattice") {
    std::ranges::fill(bases, static_cast<uint64_t>(traits.capacity.positions));
  } else if (name == "faure" || name == "van_der_corput") {
    const auto arguments = core::BindEngine(*core::ParseSpec("engine", seed.definition().engine));
    std::ranges::fill(bases, arguments->Has("base")
                                 ? static_cast<uint64_t>(arguments->Integer("base"))
                                 : prime_from(traits.dimension));
  } else if (name != "sobol") {
    bases.clear();
  }
  return bases;
}

struct StrataBlock {
  Window window;
  std::vector<double> values = {};
};

// For each chosen coordinate, the aligned block that holds the served point.
std::vector<StrataBlock> ChooseBlocks(const core::Seed& seed, const core::Address& served) {
  const std::vector<uint64_t> bases = CoordinateBases(seed);
  std::vector<StrataBlock> blocks;
  const size_t stride = (bases.size() + kMostCheckedCoordinates - 1) / kMostCheckedCoordinates;
  for (size_t j = 0; j < bases.size(); j += stride) {
    const uint64_t most = std::min(kMostStrata, kMostCoordinatesRead / bases.size());
    if (bases[j] > most) continue;
    uint64_t strata = bases[j];
    while (strata * bases[j] <= std::min(most, kUsualStrata)) strata *= bases[j];
    core::Address first = served;
    first.position -= served.position % strata;
    if (core::Uint128{first.position} + strata > seed.engine()->traits().capacity.positions)
      continue;
    blocks.push_back({{.first = first, .count = strata, .coordinate = j}});
  }
  return blocks;
}

// The blocks overlap, so one pass over the points fills them all.
void ReadBlocks(const core::Engine& engine, std::vector<StrataBlock>& blocks) {
  const auto start_of = [](const StrataBlock& block) { return block.window.first.position; };
  core::Address next = std::ranges::min_element(blocks, {}, start_of)->window.first;
  const core::FloatEnvironment environment;
  const auto generator = engine.At(next, core::Path::kVector);
  std::vector<double> point(engine.traits().dimension);
  for (size_t filling = blocks.size(); filling != 0; ++next.position) {
    generator->Uniforms(point);
    for (StrataBlock& block : blocks) {
      if (next.position < start_of(block) || block.values.size() == block.window.count) continue;
      block.values.push_back(point[block.window.coordinate.value_or(0)]);
      if (block.values.size() == block.window.count) --filling;
    }
  }
}

}  // namespace

std::optional<Stratification> CheckStratification(const core::Seed& seed,
                                                  const core::Engine& engine,
                                                  const core::Address& served) {
  std::vector<StrataBlock> blocks = ChooseBlocks(seed, served);
  if (blocks.empty()) return std::nullopt;
  ReadBlocks(engine, blocks);
  std::optional<Stratification> worst;
  double most_strata_off = -1;
  for (const StrataBlock& block : blocks) {
    const auto results = statistics::RunBattery(
        {block.values}, {.only = {std::string(kEvennessTest)}, .critical_values = false});
    const double distance = results.ok() ? results->back().statistic : 1;
    const double strata_off = distance * static_cast<double>(block.window.count);
    if (strata_off <= most_strata_off) continue;
    most_strata_off = strata_off;
    const double even = strata_off <= 2 + 1e-6 ? 1 : 0;
    worst = {block.window,
             {.test = std::string(kStratification),
              .variant = "D",
              .statistic = distance,
              .p_value = even,
              .basis = statistics::Basis::kExact,
              .p_bound = even}};
  }
  return worst;
}

}  // namespace headwater::server
