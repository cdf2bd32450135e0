// A law for each column of a table of uniforms.
#pragma once

#include <span>
#include <vector>

#include "core/laws/catalogue.h"

namespace headwater::core {

class Margins {
 public:
  // From the argument `of`: scalar laws that invert one uniform.
  static absl::StatusOr<Margins> Make(const Arguments& arguments);

  size_t size() const { return laws_.size(); }
  // What holds for the values of all columns. They are whole numbers if each law's are.
  LawTraits Traits() const;
  size_t MemoryBytes() const;

  // Writes the batch's values: the laws, in turn, of these uniforms.
  void Apply(std::span<const double> uniforms, const Batch& batch) const;

 private:
  template <typename Value>
  void ApplyAs(std::span<const double> uniforms, const Batch& batch, std::span<Value> out) const;

  std::vector<LawPtr> laws_;
  bool whole_ = false;
};

}  // namespace headwater::core
