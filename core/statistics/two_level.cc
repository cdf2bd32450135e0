// Runs a test on consecutive windows and asks whether its p-values are uniform, which finds faults
// that come and go, or cancel over the whole sample (L'Ecuyer and Simard, "TestU01", 2007).
#include <algorithm>

#include "core/statistics/tests.h"

namespace headwater::statistics {

Results TestTwoLevel(Subject& subject, const Options& options) {
  // With more windows, the second level would see the first level's approximations.
  const size_t windows = std::min<size_t>(subject.size() / 512, 64);
  const size_t length = subject.size() / windows;
  const Options first_level{.lags = {1}, .critical_values = false};
  const auto over_windows = [&](const char* name, Results (*test)(Subject&, const Options&)) {
    std::vector<double> p_values;
    for (size_t i = 0; i < windows; ++i) {
      Subject window({.values = subject.spread().subspan(i * length, length)});
      p_values.push_back(test(window, first_level).front().p_value);
    }
    Subject second_level({.values = p_values});
    Result result = TestKolmogorovSmirnov(second_level, options).back();
    result.variant = name;
    result.basis = Basis::kApproximate;
    result.p_bound = 1;
    result.details = {{"windows", static_cast<double>(windows)}};
    return result;
  };
  return {over_windows("mean", TestMean), over_windows("autocorrelation", TestAutocorrelation),
          over_windows("serial", TestSerial)};
}

}  // namespace headwater::statistics
