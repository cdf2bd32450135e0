#include "core/laws/continuous/shape_rows.h"

#include <bit>
#include <cmath>
#include <cstdint>
#include <optional>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

#include "core/base/integers.h"
#include "core/laws/continuous/rescaled_table.h"
#include "core/laws/continuous/standard.h"

namespace headwater::core {
namespace {

class DirectInverter final : public ShapeInverter {
 public:
  explicit DirectInverter(ShapeFamily family) : family_(family) {}

  void Quantiles(ShapeBlock& block, Path path) override { DirectQuantiles(family_, block, path); }

 private:
  ShapeFamily family_;
};

// The default method, with the tables of a bounded number of shapes.
class TableInverter final : public ShapeInverter {
 public:
  explicit TableInverter(ShapeFamily family) : family_(family) {}

  void Quantiles(ShapeBlock& block, Path path) override {
    for (size_t first = 0, end = 0; first < block.count; first = end) {
      const ShapeRow row = block.Row(first);
      while (++end < block.count && block.Row(end) == row) {
      }
      const std::span<const double> uniforms(&block.u[first], end - first);
      const std::span<double> values(&block.values[first], end - first);
      if (row.scale == 0) {
        std::ranges::fill(values, row.low);
      } else if (std::isinf(row.a)) {
        StandardNormalQuantiles(uniforms, values, path);
      } else {
        Invert(row, uniforms, values, path);
      }
    }
  }

  bool Counts() const override { return seen_.size() <= kMostShapes; }
  void Count(const ShapeRow& row) override { seen_.insert({row.a, row.b}); }

  std::string Advice() const override {
    if (Counts()) return {};
    return "the default method builds a table for each distinct shape, which is slow for this "
           "many; method=direct needs none";
  }

 private:
  static constexpr size_t kMostShapes = 128;

  using Shapes = std::pair<double, double>;
  struct HashOfShapes {
    size_t operator()(const Shapes& shapes) const {
      return Mix64(std::bit_cast<uint64_t>(shapes.first) ^
                   std::rotl(std::bit_cast<uint64_t>(shapes.second), 32));
    }
  };

  struct Tables {
    ShapeRow row;
    ContinuousPtr law;                        // Of that row.
    std::unique_ptr<RescaledTable> rescaled;  // For others with its shapes.
  };

  ContinuousPtr LawOf(const ShapeRow& row) const {
    return SmoothLaw::Make({ShapeOf(family_, row), LinkOf(family_, row)}).value();
  }

  Tables& TablesFor(const ShapeRow& row) {
    const Shapes shapes(row.a, row.b);
    if (const auto found = kept_.find(shapes); found != kept_.end()) return found->second;
    if (places_.size() < kMostShapes) {
      places_.push_back(shapes);
    } else {
      // Dropping the oldest would lose every table of a cycle that is one shape too long.
      kept_.erase(std::exchange(places_[Mix64(++dropped_) % kMostShapes], shapes));
    }
    return kept_[shapes] = {row, LawOf(row)};
  }

  void Invert(const ShapeRow& row, std::span<const double> uniforms, std::span<double> values,
              Path path) {
    Tables& tables = TablesFor(row);
    size_t done = 0;
    if (tables.row != row) {
      const Link link = LinkOf(family_, row);
      if (!tables.rescaled) {
        tables.rescaled = std::make_unique<RescaledTable>(ShapeOf(family_, row), link);
      }
      for (; done < values.size(); ++done) {
        const std::optional<double> x = tables.rescaled->Quantile(link.placement, uniforms[done]);
        if (!x) break;
        values[done] = *x;
      }
      if (done == values.size()) return;
      tables.row = row;
      tables.law = LawOf(row);
    }
    tables.law->Quantiles(uniforms.subspan(done), values.subspan(done), path);
  }

  ShapeFamily family_;
  std::unordered_map<Shapes, Tables, HashOfShapes> kept_;
  std::vector<Shapes> places_;
  uint64_t dropped_ = 0;
  std::unordered_set<Shapes, HashOfShapes> seen_;
};

}  // namespace

std::unique_ptr<ShapeInverter> ShapeInverter::Make(ShapeFamily family, bool direct) {
  if (direct) return std::make_unique<DirectInverter>(family);
  return std::make_unique<TableInverter>(family);
}

}  // namespace headwater::core
