// Gamma variates by inversion, each over their sum. They are kept as logarithms until the largest
// is divided out, since for tiny shapes all of them would underflow.
#include <algorithm>
#include <map>
#include <memory>

#include "core/base/interrupt.h"
#include "core/base/text.h"
#include "core/laws/continuous/shape_rows.h"
#include "core/laws/continuous/standard.h"
#include "core/laws/discrete/compensated_sum.h"
#include "core/laws/vector/entries.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

constexpr size_t kMostDirichletShapes = 1024;  // Each has a table of its own.

// That of a part whose concentration is 0.
constexpr double kLogOfNoShare = -kUnbounded;

LawTraits DirichletTraits(size_t size) {
  return VectorTraits(size, {.bounded = true, .lowest = 0, .highest = 1});
}

void SharesFromLogarithms(size_t size, const Batch& batch) {
  const std::span<double> values = batch.reals.first(batch.variates * size);
  for (size_t start = 0; start < values.size(); start += size) {
    const std::span<double> parts = values.subspan(start, size);
    const double largest = std::ranges::max(parts);
    for (double& part : parts) part -= largest;
  }
  Poll();
  ExpInPlace(values, batch.path);
  Poll();
  for (size_t start = 0; start < values.size(); start += size) {
    const std::span<double> parts = values.subspan(start, size);
    CompensatedSum total;
    for (const double part : parts) total.Add(part);
    for (double& part : parts) part /= total.value();
  }
}

// `alpha` has the rows side by side, and starts again at its end.
void DrawShares(ShapeInverter& inverter, std::span<const double> alpha, size_t size,
                const Batch& batch) {
  const size_t parts = batch.variates * size;
  ShapeBlock block;
  for (size_t done = 0, next = 0; done < parts; done += block.count) {
    block.count = std::min(ShapeBlock::kMost, parts - done);
    for (size_t i = 0; i < block.count; ++i) {
      block.Set(i, alpha[next] == 0 ? ShapeRow{.scale = 0} : ShapeRow{.a = alpha[next]});
      block.u[i] = batch.uniforms[done + i];
      if (++next == alpha.size()) next = 0;
    }
    inverter.Quantiles(block, batch.path);
    for (size_t i = 0; i < block.count; ++i) {
      batch.reals[done + i] = block.scale[i] == 0 ? kLogOfNoShare : block.values[i];
    }
  }
  SharesFromLogarithms(size, batch);
}

class DirectDirichletLaw final : public Law {
 public:
  explicit DirectDirichletLaw(std::vector<double> alpha)
      : Law(DirichletTraits(alpha.size())), alpha_(std::move(alpha)) {}

  void Transform(const Batch& batch) const override {
    DrawShares(*ShapeInverter::Make(ShapeFamily::kLogGamma, /*direct=*/true), alpha_, alpha_.size(),
               batch);
  }

  size_t MemoryBytes() const override { return 256 + sizeof(double) * alpha_.capacity(); }

 private:
  std::vector<double> alpha_;
};

class DirichletLaw final : public Law {
 public:
  // The parts that share a shape.
  struct Group {
    LawPtr log_gamma;
    std::vector<size_t> parts;
  };

  DirichletLaw(size_t size, std::vector<Group> groups)
      : Law(DirichletTraits(size)), groups_(std::move(groups)) {}

  void Transform(const Batch& batch) const override {
    std::ranges::fill(batch.reals.first(batch.variates * traits().inputs), kLogOfNoShare);
    DrawLogarithms(batch);
    SharesFromLogarithms(traits().inputs, batch);
  }

  size_t MemoryBytes() const override {
    size_t bytes = 256;
    for (const Group& group : groups_) {
      bytes += 64 + group.log_gamma->MemoryBytes() + 8 * group.parts.capacity();
    }
    return bytes;
  }

 private:
  void DrawLogarithms(const Batch& batch) const {
    const size_t size = traits().inputs;
    std::vector<double> uniforms(batch.variates * size);
    std::vector<double> logarithms(uniforms.size());
    for (const Group& group : groups_) {
      Poll();
      size_t count = 0;
      for (const size_t part : group.parts) {
        for (size_t i = 0; i < batch.variates; ++i)
          uniforms[count++] = batch.uniforms[i * size + part];
      }
      group.log_gamma->Transform({.variates = count,
                                  .uniforms = std::span(uniforms).first(count),
                                  .reals = std::span(logarithms).first(count),
                                  .path = batch.path});
      count = 0;
      for (const size_t part : group.parts) {
        for (size_t i = 0; i < batch.variates; ++i)
          batch.reals[i * size + part] = logarithms[count++];
      }
    }
  }

  std::vector<Group> groups_;
};

bool IsTooSmallAlpha(double alpha) { return alpha > 0 && alpha < kSmallestShape; }

class DirichletRows final : public RowLaw {
 public:
  DirichletRows(size_t size, bool direct)
      : size_(size), inverter_(ShapeInverter::Make(ShapeFamily::kLogGamma, direct)) {}

  size_t Covered(const Rows& rows) override {
    for (size_t i = 0; i < rows.count; ++i) {
      const std::span<const double> alpha(rows.reals[0] + i * size_, size_);
      if (std::ranges::max(alpha) == 0 || std::ranges::any_of(alpha, IsTooSmallAlpha)) return i;
      for (size_t j = 0; j < size_ && inverter_->Counts(); ++j) inverter_->Count({.a = alpha[j]});
    }
    return rows.count;
  }

  void Transform(const Rows& rows, const Batch& batch) override {
    DrawShares(*inverter_, {rows.reals[0], batch.variates * size_}, size_, batch);
  }

  bool SharesSupport() const override { return true; }
  std::string Advice() const override { return inverter_->Advice(); }
  size_t RememberedBytes() const override { return inverter_->RememberedBytes(); }

 private:
  size_t size_;
  std::unique_ptr<ShapeInverter> inverter_;
};

std::unique_ptr<RowLaw> VaryDirichlet(const Arguments& arguments, const Varying& /*varying*/) {
  const size_t size = arguments.Reals("alpha").size();
  // So long a row may have more different values than the default method takes.
  if (!IsDirect(arguments) && size > kMostDirichletShapes) return nullptr;
  return std::make_unique<DirichletRows>(size, IsDirect(arguments));
}

absl::StatusOr<LawPtr> MakeDirichlet(const Arguments& arguments) {
  std::vector<double> alpha = arguments.Reals("alpha");
  if (const auto small = std::ranges::find_if(alpha, IsTooSmallAlpha); small != alpha.end()) {
    return arguments.Refuse("alpha", "must hold numbers that are 0, or from ",
                            Shortest(kSmallestShape), " to ", Shortest(kLargestShape), "; got ",
                            Shortest(*small), " (item ", small - alpha.begin() + 1, ")");
  }
  if (std::ranges::max(alpha) == 0) return arguments.Refuse("alpha", "must not be all 0");
  if (IsDirect(arguments)) return std::make_shared<DirectDirichletLaw>(std::move(alpha));

  std::map<double, std::vector<size_t>> parts_by_shape;
  for (size_t i = 0; i < alpha.size(); ++i) {
    PollEvery<256>(i);
    if (alpha[i] > 0) parts_by_shape[alpha[i]].push_back(i);
  }
  if (parts_by_shape.size() > kMostDirichletShapes) {
    return arguments.Refuse("alpha", "must have at most ", kMostDirichletShapes,
                            " different values, unless method=direct; got ", parts_by_shape.size());
  }
  std::vector<DirichletLaw::Group> groups;
  groups.reserve(parts_by_shape.size());
  for (auto& [shape, parts] : parts_by_shape) {
    HW_ASSIGN_OR_RETURN(LawPtr log_gamma, MakeLogGammaLaw(shape));
    groups.push_back({std::move(log_gamma), std::move(parts)});
  }
  return std::make_shared<DirichletLaw>(alpha.size(), std::move(groups));
}

}  // namespace

LawEntry DirichletEntry() {
  return {.name = "dirichlet",
          .family = "Vectors",
          .summary = "Shares that add up to 1",
          .parameters = {Reals("alpha",
                               "Concentration of each part, 0 or at least 1e-300; at most 1024 "
                               "different values, unless the method is direct")
                             .AtLeast(0)
                             .AtMost(kLargestShape)
                             .Length(2, kMaxVariateWidth),
                         InversionMethodParameter()},
          .positions = "1 for each part",
          .examples = {"dirichlet(alpha=[0.5,2,7,2])", "dirichlet(alpha=[0.5,2,7,2],method=direct)",
                       "dirichlet(alpha=[0,2,0,5])"},
          .numpy = "dirichlet(alpha)",
          .scipy = "dirichlet(alpha)",
          .r = "gtools::rdirichlet(size, alpha)",
          .make = MakeDirichlet,
          .vary = VaryDirichlet};
}

}  // namespace headwater::core
