// Seeds, checkouts and claims with no server, as encoded messages.
#include <nanobind/stl/string.h>

#include <memory>

#include "client/local/local_ledger.h"
#include "client/python/local/binding.h"
#include "proto/mapping/export_file.h"

namespace headwater::python {
namespace {

using internal::LocalLedger;

std::unique_ptr<google::protobuf::Message> NewMessage(const std::string& name) {
  const google::protobuf::Descriptor* const kind =
      google::protobuf::DescriptorPool::generated_pool()->FindMessageTypeByName("headwater.v1." +
                                                                                name);
  if (kind == nullptr) return nullptr;
  return std::unique_ptr<google::protobuf::Message>(
      google::protobuf::MessageFactory::generated_factory()->GetPrototype(kind)->New());
}

nb::bytes CallLedger(LocalLedger& ledger, const std::string& method, const nb::bytes& encoded) {
  const auto request = NewMessage(method + "Request");
  const auto response = NewMessage(method + "Response");
  if (request == nullptr || response == nullptr) Check(internal::NeedsServer(method));
  Decode(encoded, *request);
  Check(ledger.Call(method, *request, *response));
  return Encoded(*response);
}

nb::list AddExport(LocalLedger& ledger, const nb::bytes& encoded) {
  v1::SeedExport whole;
  Decode(encoded, whole);
  const v1::ImportSeedResponse reply = ValueOf(ledger.Import(whole));
  return Texts({reply.warnings().begin(), reply.warnings().end()});
}

}  // namespace

void BindLedger(nb::module_& module) {
  module.def("read_export", [](const nb::bytes& path) {
    return Encoded(ValueOf(mapping::ReadExportFile("export", std::string(View(path)))));
  });
  nb::class_<LocalLedger>(module, "Ledger")
      .def(nb::init<bool>())
      .def("call", CallLedger)
      .def("add", AddExport)
      .def("export", [](LocalLedger& ledger, const std::string& id) {
        return Encoded(ValueOf(ledger.Export(id)));
      });
}

}  // namespace headwater::python
