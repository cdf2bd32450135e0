#include "core/quantiles/quantiles.h"

#include <nanobind/ndarray.h>

#include "client/python/local/binding.h"
#include "client/python/local/without_gil.h"
#include "core/base/status.h"

namespace headwater::python {
namespace {

template <typename T>
using Flat = nb::ndarray<T, nb::ndim<1>, nb::c_contig>;

// Returns whether `out` has been given int64 values, in place of its own type.
bool FillQuantiles(const nb::bytes& spec, const Flat<const double>& u, const Flat<double>& out) {
  const absl::string_view text = View(spec);
  const std::span uniforms(u.data(), u.size());
  bool are_whole = false;
  Check(Released(uniforms.size() >= kWorkWorthReleasing, [&]() -> absl::Status {
    HW_ASSIGN_OR_RETURN(const auto quantiles, core::Quantiles::Make("spec", text));
    are_whole = quantiles.AreWhole(uniforms);
    return are_whole
               ? quantiles.Fill(uniforms, {reinterpret_cast<int64_t*>(out.data()), out.size()})
               : quantiles.Fill(uniforms, {out.data(), out.size()});
  }));
  return are_whole;
}

}  // namespace

void BindQuantiles(nb::module_& module) { module.def("quantiles", FillQuantiles); }

}  // namespace headwater::python
