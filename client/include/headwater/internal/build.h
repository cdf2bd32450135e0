#pragma once

#include <cstdint>
#include <initializer_list>
#include <variant>

#include "absl/types/span.h"
#include "headwater/v1/distribution.pb.h"

namespace headwater::internal {

struct LawArgument {
  const char* name;
  std::variant<std::monostate, double, int64_t, const char*, const v1::Distribution*,
               absl::Span<const double>, absl::Span<const int64_t>,
               absl::Span<const v1::Distribution>>
      value;  // Nothing leaves the field unset.
};

// The typed message of a law, whose fields have the names and types of these arguments.
v1::Distribution Build(const char* law, std::initializer_list<LawArgument> arguments);

}  // namespace headwater::internal
