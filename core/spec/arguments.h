#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/base/status.h"
#include "core/spec/parameter.h"
#include "core/spec/spec.h"

namespace headwater::core {

// A spec's arguments, checked against its parameters and with the defaults filled in.
// Asking for a parameter that was not declared, or for an absent optional one, is a bug and aborts.
class Arguments {
 public:
  // Rewrites a nested spec in canonical form, or refuses it.
  using Canonicaliser = absl::StatusOr<Spec> (*)(const Spec&);

  static absl::StatusOr<Arguments> Bind(const Spec& spec, std::span<const Parameter> parameters,
                                        Canonicaliser nested);

  bool Has(absl::string_view name) const;
  double Real(absl::string_view name) const;
  Int128 Integer(absl::string_view name) const;
  std::vector<double> Reals(absl::string_view name) const;
  const RealList& List(absl::string_view name) const;  // The same without a copy.
  std::vector<Int128> Integers(absl::string_view name) const;
  const std::string& Choice(absl::string_view name) const;
  const Spec& Nested(absl::string_view name) const;
  const std::vector<Spec>& NestedList(absl::string_view name) const;

  // Arguments in declared order, without those at their defaults, so that equal meanings have
  // equal text and a parameter added later leaves stored fingerprints as they are.
  Spec Canonical() const;

  // Refuses for a rule between arguments: Refuse("high", "must be above low (", low, ")").
  template <typename... Parts>
  absl::Status Refuse(absl::string_view name, const Parts&... reason) const {
    return Invalid(absl::StrCat(bound_.name, ".", name), reason...);
  }

 private:
  const Value& Find(absl::string_view name) const;

  Spec bound_;
  std::vector<bool> is_default_;
};

}  // namespace headwater::core
