// Quantiles from a density alone: it is integrated inward from each tail, and the integral is
// inverted by Newton's method. After Derflinger, Hörmann and Leydold, "Random variate generation by
// numerical inversion when only the density is known" (2010), but with a relative error in each
// tail, of a few ulps.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "core/laws/continuous/inversion/panels.h"
#include "core/laws/continuous/inversion/tail.h"

namespace headwater::core {

class Quadrature {
 public:
  explicit Quadrature(const DensityPanels& panels);

  double Quantile(Tail tail) const;

  // Of the whole density, which need not be 1.
  double area() const { return area_; }
  size_t MemoryBytes() const;

 private:
  // A panel as one tail meets it: z = edge + step s for s from 0 to 1.
  struct Stage {
    double before = 0;  // The tail's mass up to the edge.
    double mass = 0;
    double edge = 0;
    double step = 0;
    // The mass from the edge to s, divided by s, in powers of s.
    std::array<double, DensityPanel::kDegree + 2> mean = {};
  };

  // From the far end of `near` to the median.
  std::vector<Stage> StagesOfTail(const std::vector<DensityPanel>& near,
                                  const std::vector<DensityPanel>& far) const;

  double area_;
  std::vector<Stage> lower_;
  std::vector<Stage> upper_;
};

}  // namespace headwater::core
