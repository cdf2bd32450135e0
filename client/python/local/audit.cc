// The log that headwater._audit sends from, with encoded messages.
#include <nanobind/stl/string.h>
#include <unistd.h>

#include <optional>

#include "absl/strings/str_cat.h"
#include "client/local/audit_log.h"
#include "client/python/local/binding.h"

namespace headwater::python {
namespace {

using internal::AuditLog;

// A forked child keeps its parent's log, with the verdicts: BetweenForks has left its locks free.
nb::object FromThisProcess(std::optional<v1::AuditRequest> report) {
  if (!report) return nb::none();
  const std::string host = report->worker().substr(0, report->worker().rfind(':'));
  report->set_worker(absl::StrCat(host, ":", getpid()));
  return Encoded(*report);
}

v1::AuditResponse DecodedReply(const nb::bytes& encoded) {
  v1::AuditResponse reply;
  Decode(encoded, reply);
  return reply;
}

void TakeFailureByName(AuditLog& log, const std::string& name, const std::string& message) {
  auto code = absl::StatusCode::kUnknown;
  for (int each = 1; each <= static_cast<int>(absl::StatusCode::kUnauthenticated); ++each) {
    const auto candidate = static_cast<absl::StatusCode>(each);
    if (absl::StatusCodeToString(candidate) == name) code = candidate;
  }
  log.TakeFailure({code, message});
}

}  // namespace

void BindAudit(nb::module_& module) {
  nb::class_<AuditLog> audit(module, "Audit");
  audit.attr("interval") = std::chrono::duration<double>(AuditLog::kInterval).count();
  audit.def(nb::init<>())
      .def("enquiry",
           [](AuditLog& log, const std::string& stream, const std::string& fingerprint) {
             return FromThisProcess(log.Enquiry(stream, fingerprint));
           })
      .def("next_report", [](AuditLog& log) { return FromThisProcess(log.NextReport()); })
      .def("last_report", [](AuditLog& log) { return FromThisProcess(log.LastReport()); })
      .def("take_verdicts",
           [](AuditLog& log, const nb::bytes& reply) { log.TakeVerdicts(DecodedReply(reply)); })
      .def("take_reply",
           [](AuditLog& log, const nb::bytes& reply) { log.TakeReply(DecodedReply(reply)); })
      .def("take_failure", TakeFailureByName)
      .def("take_last_words", [](AuditLog& log) { return Texts(log.TakeLastWords()); });
}

}  // namespace headwater::python
