#pragma once

#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "core/laws/law.h"
#include "core/spec/spec.h"

namespace headwater::core {

class ContinuousLaw;
using ContinuousPtr = std::shared_ptr<const ContinuousLaw>;

// The traits of a continuous scalar law. An end at the largest double stands for none.
LawTraits ContinuousTraits(double lowest, double highest);

// A law by inversion that knows its density, so that it can be cut or serve as an envelope.
class ContinuousLaw : public Law {
 public:
  // The spans have one size and do not overlap.
  virtual void Quantiles(std::span<const double> uniforms, std::span<double> out,
                         Path path) const = 0;
  virtual double Density(double x) const = 0;

  double Quantile(double u) const;

  // The law given that low <= value <= high. Refusals name the fields of `truncated`.
  absl::StatusOr<ContinuousPtr> Truncate(double low, double high) const;

  void Transform(const Batch& batch) const final;

 protected:
  ContinuousLaw(double lowest, double highest) : Law(ContinuousTraits(lowest, highest)) {}

 private:
  // For an interval that overlaps the support.
  virtual absl::StatusOr<ContinuousPtr> Within(double low, double high) const = 0;
};

// The law that was made from this spec, or null if it is of another kind.
ContinuousPtr AsContinuous(const Spec& spec, const LawPtr& law);

}  // namespace headwater::core
