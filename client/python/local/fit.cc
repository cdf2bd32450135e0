#include "core/fitting/fit.h"

#include <nanobind/ndarray.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "client/python/local/binding.h"
#include "client/python/local/without_gil.h"

namespace headwater::python {
namespace {

std::string FitAsJson(const nb::ndarray<const double, nb::ndim<1>, nb::c_contig>& sample,
                      const std::string& kind, const std::vector<std::string>& only) {
  // Another thread may write to the array once the GIL is given up.
  const std::vector<double> values(sample.data(), sample.data() + sample.size());
  return fitting::ReportAsJson(ValueOf(Released(true, [&] {
    return fitting::FitSample(values, {kind, only});
  })));
}

}  // namespace

void BindFit(nb::module_& module) { module.def("fit", FitAsJson); }

}  // namespace headwater::python
