// Gamma variates by inversion, each over their sum. They are kept as logarithms until the largest
// is divided out, since for tiny shapes all of them would underflow.
#include <algorithm>
#include <map>
#include <memory>

#include "core/laws/continuous/standard.h"
#include "core/laws/discrete/compensated_sum.h"
#include "core/laws/vector/entries.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

constexpr size_t kMostDirichletShapes = 1024;  // Each has a table of its own.

class DirichletLaw final : public Law {
 public:
  // The parts that share a shape.
  struct Group {
    LawPtr log_gamma;
    std::vector<size_t> parts;
  };

  DirichletLaw(size_t size, std::vector<Group> groups)
      : Law(VectorTraits(size, {.bounded = true, .lowest = 0, .highest = 1})),
        groups_(std::move(groups)) {}

  void Transform(const Batch& batch) const override {
    const size_t size = traits().inputs;
    const std::span<double> values = batch.reals.first(batch.variates * size);
    DrawLogarithms(batch);
    for (size_t start = 0; start < values.size(); start += size) {
      const std::span<double> parts = values.subspan(start, size);
      const double largest = std::ranges::max(parts);
      for (double& part : parts) part -= largest;
    }
    ExpInPlace(values, batch.path);
    for (size_t start = 0; start < values.size(); start += size) {
      const std::span<double> parts = values.subspan(start, size);
      CompensatedSum total;
      for (const double part : parts) total.Add(part);
      for (double& part : parts) part /= total.value();
    }
  }

  size_t MemoryBytes() const override {
    size_t bytes = 256;
    for (const Group& group : groups_) {
      bytes += 64 + group.log_gamma->MemoryBytes() + 8 * group.parts.capacity();
    }
    return bytes;
  }

 private:
  void DrawLogarithms(const Batch& batch) const {
    const size_t size = traits().inputs;
    std::vector<double> uniforms(batch.variates * size);
    std::vector<double> logarithms(uniforms.size());
    for (const Group& group : groups_) {
      size_t count = 0;
      for (const size_t part : group.parts) {
        for (size_t i = 0; i < batch.variates; ++i)
          uniforms[count++] = batch.uniforms[i * size + part];
      }
      group.log_gamma->Transform({.variates = count,
                                  .uniforms = std::span(uniforms).first(count),
                                  .reals = std::span(logarithms).first(count),
                                  .path = batch.path});
      count = 0;
      for (const size_t part : group.parts) {
        for (size_t i = 0; i < batch.variates; ++i)
          batch.reals[i * size + part] = logarithms[count++];
      }
    }
  }

  std::vector<Group> groups_;
};

absl::StatusOr<LawPtr> MakeDirichlet(const Arguments& arguments) {
  const std::vector<double> alpha = arguments.Reals("alpha");
  std::map<double, std::vector<size_t>> parts_by_shape;
  for (size_t i = 0; i < alpha.size(); ++i) parts_by_shape[alpha[i]].push_back(i);
  if (parts_by_shape.size() > kMostDirichletShapes) {
    return arguments.Refuse("alpha", "must have at most ", kMostDirichletShapes,
                            " different values; got ", parts_by_shape.size());
  }
  std::vector<DirichletLaw::Group> groups;
  groups.reserve(parts_by_shape.size());
  for (auto& [shape, parts] : parts_by_shape) {
    HW_ASSIGN_OR_RETURN(LawPtr log_gamma, MakeLogGammaLaw(shape));
    groups.push_back({std::move(log_gamma), std::move(parts)});
  }
  return std::make_shared<DirichletLaw>(alpha.size(), std::move(groups));
}

}  // namespace

LawEntry DirichletEntry() {
  return {.name = "dirichlet",
          .family = "Vectors",
          .summary = "Shares that add up to 1",
          .parameters = {Reals("alpha", "Concentration of each part; at most 1024 different values")
                             .AtLeast(kSmallestShape)
                             .AtMost(kLargestShape)
                             .Length(2, kMaxVariateWidth)},
          .positions = "1 for each part",
          .examples = {"dirichlet(alpha=[0.5,2,7,2])"},
          .numpy = "dirichlet(alpha)",
          .scipy = "dirichlet(alpha)",
          .r = "gtools::rdirichlet(size, alpha)",
          .make = MakeDirichlet};
}

}  // namespace headwater::core
