// What the files of the module share. Only the package headwater calls it, with checked types.
#pragma once

#include <nanobind/nanobind.h>

#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/integers.h"
#include "google/protobuf/message_lite.h"

namespace headwater::python {

namespace nb = nanobind;

// Raises the package's error for the status, unless it is OK.
void Check(const absl::Status& status);

template <typename T>
T ValueOf(absl::StatusOr<T> result) {
  Check(result.status());
  return *std::move(result);
}

inline absl::string_view View(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

nb::bytes Encoded(const google::protobuf::MessageLite& message);
void Decode(const nb::bytes& encoded, google::protobuf::MessageLite& message);
nb::list Texts(const std::vector<std::string>& texts);

// Positions go up to 2^64, which is the end of a full substream.
nb::object FromPosition(core::Uint128 position);
core::Uint128 ToPosition(nb::handle position);

void BindAudit(nb::module_& module);
void BindDraws(nb::module_& module);
void BindFit(nb::module_& module);
void BindLedger(nb::module_& module);
void BindQuantiles(nb::module_& module);
void BindSmallDraws(nb::module_& module);
void BindWords(nb::module_& module);

}  // namespace headwater::python
