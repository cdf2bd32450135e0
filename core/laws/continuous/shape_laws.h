// The laws of the gamma and beta families, by either method of inversion.
#pragma once

#include "absl/status/statusor.h"
#include "core/laws/continuous/direct/direct.h"
#include "core/laws/continuous/inversion/smooth_law.h"
#include "core/spec/arguments.h"

namespace headwater::core {

Parameter InversionMethodParameter();
bool IsDirect(const Arguments& arguments);

// What the default method tabulates, for a row that is neither a point nor the normal.
Shape ShapeOf(ShapeFamily family, const ShapeRow& row);
Link LinkOf(ShapeFamily family, const ShapeRow& row);

// That link's placement, for the two families that have a scale: kGamma and kBeta.
inline Placement PlacementOf(ShapeFamily family, const ShapeRow& row) {
  return {row.low, family == ShapeFamily::kGamma ? row.a * row.scale : row.scale, row.low,
          row.high};
}

absl::StatusOr<LawPtr> MakeShapeLaw(ShapeFamily family, const ShapeRow& row, bool direct);

}  // namespace headwater::core
