// A law as its two tails. Arguments are long doubles, which reach the points halfway between
// doubles and the values that underflow them.
#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/spec/arguments.h"

namespace headwater::core::reference {

using Wide = long double;

inline constexpr Wide kEndless = std::numeric_limits<Wide>::infinity();

// P(X <= x) and P(X > x). The smaller of the two has full relative precision.
struct Tails {
  static Tails OfLower(Wide lower) { return {lower, 1 - lower}; }
  Tails Mirrored() const { return {upper, lower}; }

  Wide lower = 0;
  Wide upper = 1;
};

// P(a < X <= b), from whichever tail is precise there.
inline Wide Between(const Tails& a, const Tails& b) {
  const Wide mass = a.lower > a.upper ? a.upper - b.upper : b.lower - a.lower;
  return mass > 0 ? mass : 0;
}

struct Model {
  Tails At(Wide x) const { return x < low ? Tails{0, 1} : x >= high ? Tails{1, 0} : inside(x); }
  // P(X < x) and P(X >= x).
  Tails Before(Wide x) const;
  // False only if the law has no value from `a` to `b`. Flat tails cannot tell: they underflow.
  bool Reaches(Wide a, Wide b) const;

  Wide low = -kEndless;
  Wide high = kEndless;
  std::function<Tails(Wide)> inside;  // Called only from `low` up to, but not at, `high`.
  // The log of the density, or of a whole number's probability. Called from `low` to `high`. It
  // carries the tails on where they underflow, and is what a fit maximises, so it should be quick.
  // A law whose tails cannot underflow may do without.
  std::function<double(double)> log_density = nullptr;
  bool discrete = false;
  bool whole = false;  // Only whole numbers.
  // Beyond the relative error: what decides whether a far tail can be judged by itself.
  double absolute_error = 1e-305;
  // The ends of the parts of a mixture, where values may pile up as they do at the law's own ends.
  std::vector<Wide> inner_ends = {};
  // `Reaches` for a law that may have gaps. Called only from `low` to `high`.
  std::function<bool(Wide, Wide)> reaches = nullptr;
};

// How far a sampler's roundings may carry a value into a gap, relative to the terms it came from.
inline constexpr Wide kGapSlack = 0x1p-48L;

// log_tails.cc. The logarithms of both tails at x, however far out it is.
struct LogTails {
  double lower = 0;
  double upper = 0;
};
LogTails LogTailsAt(const Model& model, Wide x);
// Minus infinity outside the support. The model must have a `log_density`.
double LogDensityAt(const Model& model, double x);
double LogSum(double a, double b);  // log(e^a + e^b)

// special_functions.cc. The beta function takes both x and 1 - x.
Tails NormalTails(Wide z);
Tails HazardTails(Wide hazard);  // P(X > x) = exp(-hazard).
Tails GammaTails(Wide shape, Wide x);
Tails BetaTails(Wide a, Wide b, Wide x, Wide y);
double NormalLogDensity(double z);
double LogGamma(double x);
double LogBeta(double a, double b);

// log(x^shape e^-x / Gamma(shape)), in Loader's (2000) form, which is precise for large shapes.
class GammaKernel {
 public:
  explicit GammaKernel(Wide shape);
  double operator()(double x) const;

 private:
  double shape_;
  double log_shape_;
  double peak_;
};

// log(x^a y^b / B(a, b)), where y is 1 - x.
class BetaKernel {
 public:
  BetaKernel(Wide a, Wide b);
  double operator()(double x, double y) const { return a_(total_ * x) + b_(total_ * y) - peak_; }

 private:
  GammaKernel a_;
  GammaKernel b_;
  double total_;
  double peak_;
};

inline double Narrow(Wide x) { return static_cast<double>(x); }

// continuous_models.cc
Model PointModel(Wide x);
Model StudentModel(Wide df);
Model WeibullModel(Wide shape, Wide scale);
Model LogisticModel(Wide location, Wide scale);
Model GumbelModel(Wide location, Wide scale);
Model NormalModel(Wide mean, Wide sd);
Model LognormalModel(Wide meanlog, Wide sdlog);
Model CauchyModel(Wide location, Wide scale);
Model GammaModel(Wide shape, Wide scale);
Model BetaModel(Wide a, Wide b, Wide low = 0, Wide high = 1);

// discrete_models.cc. `tails` and `log_mass` are called at whole numbers only.
Model WholeModel(Wide low, Wide high, std::function<Tails(Wide)> tails,
                 std::function<double(double)> log_mass = nullptr);
Model HypergeometricModel(Wide good, Wide bad, Wide draws);
Model EvenModel(Wide low, Wide high);
Model PoissonModel(Wide mean);
Model BinomialModel(Wide n, Wide p);
Model NegativeBinomialModel(Wide n, Wide p, Wide first = 0);

// summed_model.cc. `log_mass` is smooth between whole numbers too, and once it is negligible on
// either side of `centre` it stays so. Tails are tabled when first asked for.
Model SummedModel(Wide low, Wide high, Wide centre, const std::function<double(Wide)>& log_mass);

// table_models.cc: a weight at each point, in any order.
Model PointsModel(std::vector<std::pair<Wide, Wide>> weighted, bool whole);

struct NamedModel {
  absl::string_view law;
  absl::StatusOr<Model> (*make)(const Arguments&);
};

std::vector<NamedModel> ContinuousModels();
std::vector<NamedModel> MappedModels();
std::vector<NamedModel> SkewedModels();
std::vector<NamedModel> NoncentralModels();
std::vector<NamedModel> ArrivalModels();
std::vector<NamedModel> DiscreteModels();
std::vector<NamedModel> LongCountModels();
std::vector<NamedModel> TableModels();
std::vector<NamedModel> CompositeModels();

// For a spec that the catalogue of laws accepts.
absl::StatusOr<Model> MakeModel(const Spec& spec);
// The same without making the law, which is slow, to ask whether it is a point.
absl::StatusOr<Model> FamilyModel(const Spec& spec);
absl::StatusOr<Model> ShiftedModel(const Model& base, Wide shift, Wide scale);
absl::StatusOr<Model> SumModel(const Arguments& arguments);
absl::StatusOr<Model> MarginalModel(const Spec& spec, size_t coordinate);
// joint_models.cc. Gives nothing for a law that it does not know.
std::optional<absl::StatusOr<Model>> JointMarginalModel(absl::string_view law,
                                                        const Arguments& arguments,
                                                        size_t coordinate);

inline Wide WholeArgument(const Arguments& arguments, absl::string_view name) {
  return static_cast<Wide>(arguments.Integer(name));
}

}  // namespace headwater::core::reference
