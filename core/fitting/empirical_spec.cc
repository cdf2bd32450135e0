#include "core/fitting/empirical_spec.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "core/base/text.h"
#include "core/fitting/data.h"
#include "core/spec/spec.h"

namespace headwater::fitting {
namespace {

constexpr size_t kFewForTable = 2000;

std::string ListOfReals(std::span<const double> values) {
  const auto append = [](std::string* out, double x) { out->append(core::Shortest(x)); };
  return absl::StrCat("[", absl::StrJoin(values, ",", append), "]");
}

// Neighbours share a row while they are at most a thousandth of the sample, and a fiftieth of the
// tail beyond them, so a common or an extreme value has its own.
std::string CdfTable(const Data& data, bool resamples) {
  std::vector<double> x;
  std::vector<double> cdf;
  const auto add = [&](double value, double share) {
    x.push_back(value);
    cdf.push_back(share);
  };
  const std::vector<Tally>& tallies = data.tallies;
  const double most = tallies.size() <= kFewForTable ? 0 : data.size / 1000;
  double seen = 0;
  for (size_t first = 0, end = 0; first < tallies.size(); first = end) {
    const double room = std::min({most, seen / 50, (data.size - seen) / 50});
    double count = tallies[end++].count;
    while (end < tallies.size() && count + tallies[end].count <= room)
      count += tallies[end++].count;
    if (resamples) {
      // The middle value, and of two the lower and the upper by turns.
      add(tallies[(first + end - 1 + x.size() % 2) / 2].value, (seen + count) / data.size);
    } else {
      add(tallies[first].value, seen / (data.size - 1));
      // A value that is written twice is a mass at that point.
      if (end == first + 1 && count > 1) add(x.back(), (seen + count - 1) / (data.size - 1));
    }
    seen += count;
  }
  return absl::StrCat("x=", ListOfReals(x), ",cdf=", ListOfReals(cdf));
}

}  // namespace

std::string EmpiricalSpec(std::span<const double> values, bool resamples) {
  const Data data = Data::Of({values.begin(), values.end()}, 0);
  const bool as_table =
      values.size() > core::kMaxSpecNumbers || (resamples && data.tallies.size() <= kFewForTable);
  return absl::StrCat("empirical(",
                      as_table ? CdfTable(data, resamples) : "sample=" + ListOfReals(values),
                      resamples ? ",method=resample)" : ")");
}

}  // namespace headwater::fitting
