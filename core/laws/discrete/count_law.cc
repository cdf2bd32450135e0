#include "core/laws/discrete/count_law.h"

#include <memory>

#include "core/laws/discrete/count_table.h"

namespace headwater::core {
namespace {

class CountLaw final : public Law, public Truncatable {
 public:
  CountLaw(const MassRatio& masses, CountTable table)
      : Law({.type = ValueType::kInt64,
             .bounded = masses.support.last != kEndlessCount,
             .discrete = true,
             .lowest = static_cast<double>(table.Quantile(kLeastLawInput)),
             .highest = static_cast<double>(table.Quantile(kGreatestLawInput))}),
        masses_(masses),
        table_(std::move(table)) {}

  void Transform(const Batch& batch) const override {
    table_.Quantiles(batch.uniforms.first(batch.variates), batch.integers.data(), batch.path);
  }

  LawPtr Truncate(double low, double high) const override {
    MassRatio cut = masses_;
    cut.support = masses_.support.Within(low, high);
    if (cut.support.empty() || low > kLatestCut) return nullptr;
    return MakeCountLaw(cut);
  }

  size_t MemoryBytes() const override { return sizeof(*this) + 64 + table_.MemoryBytes(); }

 private:
  MassRatio masses_;
  CountTable table_;
};

}  // namespace

LawPtr MakeCountLaw(const MassRatio& masses) {
  return std::make_shared<CountLaw>(masses, CountTable(masses));
}

}  // namespace headwater::core
