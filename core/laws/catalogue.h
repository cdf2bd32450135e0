// The list of laws. To add one, write its file, name its entry in its family's `family.cc`, and
// give it a message in proto/headwater/v1/distribution.proto.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/laws/law.h"
#include "core/laws/row_law.h"
#include "core/spec/arguments.h"

namespace headwater::core {

struct LawEntry {
  absl::string_view name;
  absl::string_view family;  // "Basic", "Continuous", "Discrete", "From data", ...
  absl::string_view summary;
  std::vector<Parameter> parameters = {};  // The methods are a Choice named "method".
  absl::string_view positions = "1";       // A variate, in words: "1", "2 for box_muller", "n".
  // Specs that between them use every method. Tests run over them, and listings show the first.
  std::vector<absl::string_view> examples;
  // The same law as others spell it, in terms of this one's parameters; empty where they lack it.
  absl::string_view numpy = {};
  absl::string_view scipy = {};
  absl::string_view r = {};
  std::function<absl::StatusOr<LawPtr>(const Arguments&)> make;
  // The fast way to draw it with columns. Without one, each row makes a law of its own.
  MakeRowLaw vary = {};
};

std::span<const LawEntry> Laws();
absl::StatusOr<const LawEntry*> FindLaw(absl::string_view name);
absl::StatusOr<Arguments> BindLaw(const Spec& spec);
absl::StatusOr<Spec> CanonicalLaw(const Spec& spec);
absl::StatusOr<LawPtr> MakeLaw(const Spec& spec);
absl::StatusOr<LawPtr> MakeLaw(absl::string_view spec_text);

// The families, each a folder.
std::vector<LawEntry> BasicLaws();
std::vector<LawEntry> ContinuousLaws();
std::vector<LawEntry> DiscreteLaws();
std::vector<LawEntry> CompositeLaws();
std::vector<LawEntry> VectorLaws();

}  // namespace headwater::core
