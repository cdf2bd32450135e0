#include "core/laws/continuous/placed_rows.h"

#include <array>
#include <optional>
#include <utility>

#include "core/laws/catalogue.h"
#include "core/laws/continuous/placement_columns.h"
#include "core/laws/continuous/point.h"

namespace headwater::core {
namespace {

constexpr double kLargestPlacing = 1e280;
constexpr std::array<double, Rows::kMostRows> kNoLocations = {};

// Of parameters, in the law's entry.
struct PlacingPlaces {
  std::optional<size_t> location;
  size_t spread = 0;
  bool is_rate = false;
};

class PlacedRows final : public RowLaw {
 public:
  PlacedRows(LawPtr standard, const PlacingPlaces& places)
      : standard_(std::move(standard)), width_(standard_->traits().Width()), places_(places) {}

  size_t Covered(const Rows& rows) override {
    return RowsPlacedWithin(ColumnsOf(rows), rows.count, kLargestPlacing);
  }

  void Transform(const Rows& rows, const Batch& batch) override {
    standard_->Transform(batch);
    const PlacementColumns columns = ColumnsOf(rows);
    if (width_ == 1 && batch.variates > 1 && batch.path == Path::kVector) {
      return PlaceEach(columns, batch.reals.first(batch.variates));
    }
    for (size_t i = 0; i < batch.variates; ++i) {
      const Placement placement = {columns.locations[i], columns.ScaleAt(i)};
      for (double& value : batch.reals.subspan(i * width_, width_)) value = placement(value);
    }
  }

  bool SharesSupport() const override {
    const LawTraits& traits = standard_->traits();
    return traits.highest == kLargestReal &&
           (traits.lowest == -kLargestReal || (traits.lowest == 0 && !places_.location));
  }

 private:
  PlacementColumns ColumnsOf(const Rows& rows) const {
    return {places_.location ? rows.reals[*places_.location] : kNoLocations.data(),
            rows.reals[places_.spread], places_.is_rate};
  }

  LawPtr standard_;
  size_t width_;
  PlacingPlaces places_;
};

}  // namespace

MakeRowLaw VaryPlacement(PlacingNames names) {
  return [names](const Arguments& arguments,
                 const Varying& varying) -> absl::StatusOr<std::unique_ptr<RowLaw>> {
    Spec spec = arguments.Canonical();
    HW_ASSIGN_OR_RETURN(const LawEntry* entry, FindLaw(spec.name));
    PlacingPlaces places = {.is_rate = !names.rate.empty()};
    for (size_t place = 0; place < entry->parameters.size(); ++place) {
      const absl::string_view name = entry->parameters[place].name;
      if (name == names.location) {
        places.location = place;
      } else if (name == names.scale || name == names.rate) {
        places.spread = place;
      } else {
        if (varying[place]) return nullptr;
        continue;
      }
      std::erase_if(spec.arguments, [name](const Argument& one) { return one.name == name; });
      spec.arguments.push_back(
          {std::string(name), Number::OfWhole(name == names.location ? 0 : 1)});
    }
    absl::StatusOr<LawPtr> standard = MakeLaw(spec);
    if (!standard.ok()) return nullptr;
    return std::make_unique<PlacedRows>(*std::move(standard), places);
  };
}

LawPtr MakeExpLinked(const SmoothLaw& standard, const Link& link) {
  if (link.slope == 0 || link.placement.scale == 0) return MakePoint(link(0));
  return standard.Linked(link);
}

}  // namespace headwater::core
