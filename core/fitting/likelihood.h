// One candidate against one sample.
#pragma once

#include "absl/status/statusor.h"
#include "core/fitting/candidate.h"
#include "core/reference_cdf/model.h"

namespace headwater::fitting {

class Likelihood {
 public:
  // Both must outlive it.
  Likelihood(const Candidate& candidate, const Data& data);

  core::Spec SpecAt(const Numbers& parameters) const;
  absl::StatusOr<core::reference::Model> ModelAt(const Numbers& parameters) const;
  // Minus infinity where the parameters are out of range or the sample is impossible.
  double LogAt(const Numbers& parameters) const { return LogOn(data_, parameters); }

  struct Maximum {
    Numbers parameters;
    Numbers standard_errors;  // NaN where there is none.
  };
  // The error is the reason why there is no maximum.
  absl::StatusOr<Maximum> Maximise() const;
  // Near enough to the maximum, or to the edge that it lies beyond, to judge the fit.
  Numbers MaximiseRoughly() const;

 private:
  double LogOn(const Data& data, const Numbers& parameters) const;
  // Between parameters and the search's coordinates, which have no bounds.
  Numbers Coordinates(const Numbers& parameters) const;
  Numbers Parameters(const Data& data, const Numbers& coordinates) const;
  absl::Status CheckInterior(const Numbers& coordinates) const;

  const Candidate& candidate_;
  const Data& data_;
  core::Spec law_;
  Numbers guess_;
};

}  // namespace headwater::fitting
