// Any margins, joined by a normal or a t copula: McNeil, Frey and Embrechts, "Quantitative Risk
// Management" (2005), sections 5.1 and 5.3.
#include <algorithm>
#include <cmath>
#include <memory>

#include "core/base/interrupt.h"
#include "core/base/text.h"
#include "core/laws/discrete/weights.h"
#include "core/laws/vector/covariance_root.h"
#include "core/laws/vector/elliptical.h"
#include "core/laws/vector/entries.h"
#include "core/laws/vector/margins.h"
#include "core/laws/vector/student_cdf.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

class CopulaLaw final : public Law {
 public:
  CopulaLaw(LawTraits traits, Margins margins, Elliptical scores, double df)
      : Law(std::move(traits)),
        margins_(std::move(margins)),
        scores_(std::move(scores)),
        cdf_(df) {}

  void Transform(const Batch& batch) const override {
    std::vector<double> values(batch.variates * scores_.size());
    scores_.Draw(batch, traits().inputs, values);
    cdf_.ApplyInPlace(values, batch.path);
    margins_.Apply(values, batch);
  }

  size_t MemoryBytes() const override {
    return margins_.MemoryBytes() + scores_.MemoryBytes() + QuantileTable::kMemoryBytes;
  }

 private:
  Margins margins_;
  Elliptical scores_;
  StudentCdf cdf_;
};

// The correlations of the normals underneath (Kruskal, "Ordinal measures of association", 1958).
absl::StatusOr<std::vector<double>> ScoreCorrelations(const Arguments& arguments,
                                                      std::vector<double> matrix, size_t size) {
  constexpr double kRounding = 1e-6;  // A matrix computed in float32 misses 1 by this much.
  const std::string& measure = arguments.Choice("measure");
  const bool spearman = measure == "spearman";
  const bool kendall = measure == "kendall";
  if (spearman && std::isfinite(arguments.Real("df"))) {
    return arguments.Refuse("measure", "must be normal or kendall when df is finite, since ",
                            "Spearman's correlation has no formula under a t copula");
  }
  for (size_t at = 0; at < matrix.size(); ++at) {
    PollEvery<1024>(at);
    double& entry = matrix[at];
    const bool diagonal = at % (size + 1) == 0;
    if (std::abs(entry) > 1 + kRounding || (diagonal && entry < 1 - kRounding)) {
      return arguments.Refuse("correlation", "must be from -1 to 1, with 1 on the diagonal; row ",
                              at / size + 1, ", column ", at % size + 1, " is ", Shortest(entry));
    }
    if (diagonal || std::abs(entry) >= 1) {
      entry = std::copysign(1.0, entry);
    } else if (spearman) {
      entry = 2 * SinCosOfTurns(entry / 12).sine;
    } else if (kendall) {
      entry = SinCosOfTurns(entry / 4).sine;
    }
  }
  return matrix;
}

absl::StatusOr<LawPtr> MakeCopula(const Arguments& arguments) {
  HW_RETURN_IF_ERROR(CheckSharedFreedom(arguments));
  HW_ASSIGN_OR_RETURN(Margins margins, Margins::Make(arguments));
  std::vector<double> matrix = arguments.Reals("correlation");
  const size_t size = margins.size() > 1
                          ? margins.size()
                          : static_cast<size_t>(std::sqrt(static_cast<double>(matrix.size())));
  HW_RETURN_IF_ERROR(CheckListLength(arguments, "correlation", matrix.size(), size * size,
                                     "a row and a column for each part"));
  HW_ASSIGN_OR_RETURN(matrix, ScoreCorrelations(arguments, std::move(matrix), size));
  const absl::StatusOr<MatrixColumns> root = CovarianceRoot("copula.correlation", matrix, size);
  if (!root.ok()) {
    if (arguments.Choice("measure") == "normal") return root.status();
    return absl::InvalidArgumentError(absl::StrCat(
        root.status().message(), ", once turned into the correlations of the copula's normals"));
  }
  const double df = arguments.Real("df");
  LawTraits traits = VectorTraits(size, margins.Traits());
  traits.best_batch = Elliptical::BestBatch(size);
  if (std::isfinite(df)) ++traits.inputs;
  return std::make_shared<CopulaLaw>(std::move(traits), std::move(margins),
                                     Elliptical(*root, size, df), df);
}

}  // namespace

LawEntry CopulaEntry() {
  return {
      .name = "copula",
      .family = "Vectors",
      .summary = "Correlated values of any laws, joined by a normal or a t copula",
      .parameters =
          {NestedSpecs("of", "A scalar law by inversion for each part, or one for all"),
           Reals("correlation", "Positive semi-definite matrix, by rows")
               .Length(1, kMostCorrelatedParts * kMostCorrelatedParts),
           SharedFreedomParameter().Default("inf").Fixed(),
           Choice("measure",
                  "What the matrix holds: correlations of the normals underneath, or of ranks",
                  {"normal", "spearman", "kendall"})},
      .positions = "1 for each part, and 1 more if df is finite",
      .examples =
          {"copula(of=[exponential(rate=2),gamma(shape=3)],correlation=[[1,0.6],[0.6,1]])",
           "copula(of=[poisson(mean=4),binomial(n=9,p=0.3)],correlation=[[1,-0.4],[-0.4,1]],"
           "measure=spearman)",
           "copula(of=[uniform,lognormal],correlation=[[1,0.5],[0.5,1]],df=3.5,measure=kendall)"},
      .make = MakeCopula};
}

}  // namespace headwater::core
