// Convolution: n values of the first law, then n of the next, and so on, added in that order.
#include <algorithm>
#include <cmath>
#include <memory>

#include "core/base/interrupt.h"
#include "core/laws/composite/entries.h"
#include "core/laws/composite/parts.h"

namespace headwater::core {
namespace {

class SumLaw final : public Law {
 public:
  SumLaw(LawTraits traits, std::vector<LawPtr> parts, size_t repeats)
      : Law(std::move(traits)), parts_(std::move(parts)), repeats_(repeats) {}

  void Transform(const Batch& batch) const override {
    if (traits().type == ValueType::kInt64)
      return AddUp(batch, batch.integers.first(batch.variates));
    const std::span<double> sums = batch.reals.first(batch.variates);
    AddUp(batch, sums);
    for (double& sum : sums) sum = std::clamp(sum, traits().lowest, traits().highest);
  }

  size_t MemoryBytes() const override { return 256 + PartsMemoryBytes(parts_); }

 private:
  template <typename Value>
  void AddUp(const Batch& batch, std::span<Value> sums) const {
    std::ranges::fill(sums, 0);
    PartDrawer drawer(batch);
    std::vector<double> column;
    size_t offset = 0;
    for (const LawPtr& part : parts_) {
      Poll();
      const size_t inputs = part->traits().inputs;
      // Both ways give the same sums; take the one with longer runs. But a side generator needs its
      // address, and scattered variates are no stride apart.
      const bool scattered = !batch.scattered_positions.empty() && !part->traits().monotone;
      if (repeats_ >= sums.size() || scattered) {
        for (size_t i = 0; i < sums.size(); ++i) {
          const auto row = batch.uniforms.subspan(i * traits().inputs + offset, repeats_ * inputs);
          for (const Value term : drawer.Draw<Value>(*part, row, i, offset, inputs)) {
            sums[i] += term;
          }
        }
      } else {
        for (size_t at = offset; at < offset + repeats_ * inputs; at += inputs) {
          CopyColumn(batch, at, inputs, column);
          const auto terms = drawer.Draw<Value>(*part, column, 0, at, batch.positions);
          for (size_t i = 0; i < sums.size(); ++i) sums[i] += terms[i];
        }
      }
      offset += repeats_ * inputs;
    }
  }

  // The `inputs` uniforms from `at` on, of each variate.
  void CopyColumn(const Batch& batch, size_t at, size_t inputs, std::vector<double>& column) const {
    column.resize(batch.variates * inputs);
    for (size_t j = 0; j < inputs; ++j) {
      for (size_t i = 0; i < batch.variates; ++i) {
        column[i * inputs + j] = batch.uniforms[i * traits().inputs + at + j];
      }
    }
  }

  std::vector<LawPtr> parts_;
  size_t repeats_;
};

// The terms' bounds, added in the terms' order: rounding is monotone, so no sum passes it.
double SumOfBounds(std::span<const LawPtr> parts, size_t repeats, double LawTraits::*bound) {
  double sum = 0;
  for (const LawPtr& part : parts) {
    InStrides(repeats, kPassStride, [&](size_t /*first*/, size_t count) {
      double reached = sum;
      for (; count > 0; --count) reached += part->traits().*bound;
      sum = reached;
    });
  }
  const double largest = std::numeric_limits<double>::max();
  return std::clamp(sum, -largest, largest);
}

absl::StatusOr<LawPtr> MakeSum(const Arguments& arguments) {
  const auto repeats = static_cast<size_t>(arguments.Integer("n"));
  HW_ASSIGN_OR_RETURN(std::vector<LawPtr> parts, MakeParts(arguments));
  uint64_t inputs = 0;
  double reach = 0;
  for (const LawPtr& part : parts) {
    inputs += repeats * part->traits().inputs;
    reach += std::max(-part->traits().lowest, part->traits().highest);
  }
  if (inputs > kMaxVariateWidth) {
    return arguments.Refuse("n", "must keep the cost of a variate at most ", kMaxVariateWidth,
                            " positions; it is ", inputs);
  }
  LawTraits traits = JoinedTraits(parts);
  if (traits.type == ValueType::kInt64 && reach * static_cast<double>(repeats) > 9e18) {
    return arguments.Refuse("of", "must be whole numbers whose sum stays within 9e18 of 0");
  }
  if (traits.bounded && !std::isfinite(reach * static_cast<double>(repeats))) {
    return arguments.Refuse("of", "must have terms whose sizes add up to less than 1.8e308");
  }
  traits.inputs = static_cast<uint32_t>(inputs);
  traits.lowest = SumOfBounds(parts, repeats, &LawTraits::lowest);
  traits.highest = SumOfBounds(parts, repeats, &LawTraits::highest);
  return std::make_shared<SumLaw>(std::move(traits), std::move(parts), repeats);
}

}  // namespace

LawEntry SumEntry() {
  return {
      .name = "sum",
      .family = "Built from others",
      .summary = "The sum of independent values (convolution)",
      .parameters = {NestedSpecs("of", "The terms: scalar laws"),
                     Integer("n", "Values of each law", 1, kMaxVariateWidth).Default("1").Fixed()},
      .positions = "those of all its terms",
      .examples = {"sum(of=exponential(rate=2),n=3)", "sum(of=bernoulli(p=0.3),n=10)",
                   "sum(of=uniform(low=-0.5,high=0.5),n=12)",
                   "sum(of=[normal(method=ziggurat),normal(mean=1,sd=2,method=box_muller)],n=2)"},
      .make = MakeSum};
}

}  // namespace headwater::core
