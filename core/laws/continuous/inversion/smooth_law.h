// Inversion for any law that is a link of a log-concave shape: quadrature gives the quantiles, and
// a table makes them fast. One position a variate.
#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "core/laws/continuous/continuous_law.h"
#include "core/laws/continuous/inversion/link.h"
#include "core/laws/continuous/inversion/shape.h"

namespace headwater::core {

class Quadrature;
class QuantileTable;

// x = link(z), where z has this shape between `from` and `to`, which enclose 0.
struct SmoothModel {
  Shape shape;
  Link link = {};
  double from = -kUnbounded;
  double to = kUnbounded;
  size_t density_bytes =
      0;  // An upper bound on what a density of the shape holds, if that is much.
};

class SmoothLaw final : public ContinuousLaw {
 public:
  // The relative error that a table may add: a tenth of what is promised.
  static constexpr double kTableError = 1e-13;

  // The work that laws of one shape can share.
  struct Tabulation {
    std::shared_ptr<const Quadrature> quadrature;
    std::shared_ptr<const QuantileTable> table;
    Link finish;  // From the table's values to the law's.
    size_t own_bytes = 0;
  };

  static absl::StatusOr<std::shared_ptr<const SmoothLaw>> Make(const SmoothModel& model);
  // For a law without parameters, made once and kept for the life of the program.
#if __has_cpp_attribute(gnu::no_dangling)
  [[gnu::no_dangling]]
#endif
  static const SmoothLaw&
  Standard(const SmoothModel& model);

  SmoothLaw(SmoothModel model, Tabulation tabulation);

  // Laws that use a standard law's table, and so cost nothing to make. The first is location +
  // scale x, where a support that starts at 0 must stay there. The second is link(x), where this
  // law's own link must be the identity.
  ContinuousPtr Placed(double location, double scale) const;
  ContinuousPtr Linked(const Link& link) const;

  void Quantiles(std::span<const double> uniforms, std::span<double> out, Path path) const override;
  double Density(double x) const override;
  size_t MemoryBytes() const override {
    return 1024 + model_.density_bytes + tabulation_.own_bytes;
  }

 private:
  absl::StatusOr<ContinuousPtr> Within(double low, double high) const override;

  SmoothModel model_;
  LogDensity log_density_;
  Tabulation tabulation_;
};

}  // namespace headwater::core
