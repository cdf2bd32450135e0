#include "core/laws/continuous/shape_rows.h"

#include <bit>
#include <cmath>
#include <cstdint>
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
      const auto alike = [&](size_t i) {
        return block.a[i] == block.a[first] && block.b[i] == block.b[first] &&
               (block.scale[i] == 0) == (block.scale[first] == 0);
      };
      for (end = first + 1; end < block.count && alike(end);) ++end;
      if (block.scale[first] == 0) {
        std::copy_n(&block.low[first], end - first, &block.values[first]);
      } else if (std::isinf(block.a[first])) {
        StandardNormalQuantiles({&block.u[first], end - first}, {&block.values[first], end - first},
                                path);
      } else {
        Invert(block, first, end, path);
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

  size_t RememberedBytes() const override {
    size_t bytes = 0;
    for (const auto& [shapes, tables] : kept_) {
      bytes +=
          256 + tables.law->MemoryBytes() + (tables.rescaled ? tables.rescaled->MemoryBytes() : 0);
    }
    return bytes;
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
    Tables tables = {row, LawOf(row)};
    if (places_.size() < kMostShapes) {
      places_.push_back(shapes);
    } else {
      // Dropping the oldest would lose every table of a cycle that is one shape too long.
      kept_.erase(std::exchange(places_[Mix64(++dropped_) % kMostShapes], shapes));
    }
    return kept_[shapes] = std::move(tables);
  }

  // For rows that have the same shapes.
  void Invert(ShapeBlock& block, size_t first, size_t end, Path path) {
    Tables& tables = TablesFor(block.Row(first));
    const std::span<const double> uniforms(&block.u[first], end - first);
    const std::span<double> values(&block.values[first], end - first);
    size_t same = first;
    while (same < end && block.Row(same) == tables.row) ++same;
    if (same == end) return tables.law->Quantiles(uniforms, values, path);

    if (!tables.rescaled) {
      tables.rescaled = std::make_unique<RescaledTable>(ShapeOf(family_, tables.row),
                                                        LinkOf(family_, tables.row));
    }
    placements_.clear();
    for (size_t i = first; i < end; ++i) placements_.push_back(PlacementOf(family_, block.Row(i)));
    tables.rescaled->Quantiles(placements_, uniforms, values, path);
    for (size_t i = first; i < end; ++i) {
      if (!std::isnan(block.values[i])) continue;
      if (block.Row(i) != tables.row) {
        tables.law = LawOf(block.Row(i));  // First, since it may be interrupted.
        tables.row = block.Row(i);
      }
      block.values[i] = tables.law->Quantile(block.u[i]);
    }
  }

  ShapeFamily family_;
  std::unordered_map<Shapes, Tables, HashOfShapes> kept_;
  std::vector<Shapes> places_;
  std::vector<Placement> placements_;
  uint64_t dropped_ = 0;
  std::unordered_set<Shapes, HashOfShapes> seen_;
};

}  // namespace

std::unique_ptr<ShapeInverter> ShapeInverter::Make(ShapeFamily family, bool direct) {
  if (direct) return std::make_unique<DirectInverter>(family);
  return std::make_unique<TableInverter>(family);
}

}  // namespace headwater::core
