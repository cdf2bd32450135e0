// The catalogue entries of the continuous laws, and the declarations that they share.
#pragma once

#include <vector>

#include "absl/status/status.h"
#include "core/laws/catalogue.h"

namespace headwater::core {

std::vector<LawEntry> NormalEntries();
std::vector<LawEntry> ExponentialEntries();
std::vector<LawEntry> GammaEntries();
std::vector<LawEntry> BetaEntries();
std::vector<LawEntry> LocationScaleEntries();
std::vector<LawEntry> PearsonEntries();
std::vector<LawEntry> NoncentralEntries();
std::vector<LawEntry> JohnsonEntries();
std::vector<LawEntry> ExtremeEntries();
LawEntry LogLogisticEntry();
LawEntry InverseGaussianEntry();
LawEntry SkewNormalEntry();
LawEntry VonMisesEntry();
LawEntry NextArrivalEntry();
LawEntry AffineEntry();
LawEntry TriangularEntry();
LawEntry TruncatedEntry();
LawEntry RejectionEntry();

inline constexpr absl::string_view kContinuousFamily = "Continuous";

// A shape or a number of degrees of freedom.
Parameter ShapeParameter(absl::string_view name, absl::string_view description);
Parameter ScaleParameter(absl::string_view description);

// The same for a law that shrinks to a point at 0. CheckShapeOrZero refuses the shapes in between.
Parameter ShapeOrZeroParameter(absl::string_view name, absl::string_view description);
Parameter ScaleOrZeroParameter(absl::string_view description);
absl::Status CheckShapeOrZero(const Arguments& arguments, absl::string_view name);

// Refuses `field` unless `farthest`, a bound on the size of the law's values, is finite.
absl::Status CheckNoOverflow(const Arguments& arguments, absl::string_view field, double farthest);

// For laws given by `low`, `mode` and `high`. Equal ends are let through, and make a point.
std::vector<Parameter> ThreePointParameters();
absl::Status CheckThreePoints(const Arguments& arguments);

}  // namespace headwater::core
