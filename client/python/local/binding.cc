#include "client/python/local/binding.h"

#include "client/python/local/without_gil.h"

#include "headwater/errors.h"

namespace headwater::python {
namespace {

// A message may quote a path or a cut-off spec, which need not be UTF-8.
nb::object Text(absl::string_view text) {
  PyObject* const made =
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "backslashreplace");
  if (made == nullptr) throw nb::python_error();
  return nb::steal(made);
}

}  // namespace

void Check(const absl::Status& status) {
  if (status.ok()) return;
  const nb::object error =
      nb::module_::import_("headwater._errors")
          .attr("error_of")(Text(absl::StatusCodeToString(status.code())), Text(status.message()),
                            Text(internal::ReasonWord(status)));
  PyErr_SetObject(error.type().ptr(), error.ptr());
  throw nb::python_error();
}

nb::bytes Encoded(const google::protobuf::MessageLite& message) {
  const std::string encoded = message.SerializeAsString();
  return nb::bytes(encoded.data(), encoded.size());
}

void Decode(const nb::bytes& encoded, google::protobuf::MessageLite& message) {
  if (!message.ParseFromArray(encoded.c_str(), static_cast<int>(encoded.size()))) {
    Check(absl::InternalError("cannot decode a " + std::string(message.GetTypeName())));
  }
}

nb::list Texts(const std::vector<std::string>& texts) {
  nb::list list;
  for (const std::string& text : texts) list.append(Text(text));
  return list;
}

nb::object FromPosition(core::Uint128 position) {
  if (position < core::kTwoTo64) return nb::int_(static_cast<uint64_t>(position));
  return nb::int_(UINT64_MAX) + nb::int_(1);
}

core::Uint128 ToPosition(nb::handle position) {
  uint64_t narrow = 0;
  return nb::try_cast(position, narrow) ? narrow : core::kTwoTo64;
}

}  // namespace headwater::python

NB_MODULE(headwater_local, module) {  // NOLINT(performance-unnecessary-value-param)
  using namespace headwater::python;  // NOLINT(google-build-using-namespace)
  module.doc() = "The compiled part of the package headwater, which is its only interface.";
  module.attr("__version__") = HEADWATER_RELEASE;
  nb::set_leak_warnings(false);  // A daemon thread may hold objects to the end.
  BetweenForks::Install();
  BindAudit(module);
  BindFit(module);
  BindLedger(module);
  BindQuantiles(module);
  BindDraws(module);
  BindSmallDraws(module);
  BindWords(module);
}
