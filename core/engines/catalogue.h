// The list of engines. To add one, write its file and name its entry in its family's `family.cc`.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/engines/engine.h"
#include "core/engines/seeding.h"
#include "core/spec/arguments.h"

namespace headwater::core {

using EnginePtr = std::shared_ptr<const Engine>;

enum class Grade {
  kStrong,  // No known failure of a standard battery.
  kFair,    // Sound for most models, with a known flaw such as linearity over GF(2).
  kWeak,    // For teaching and old results. Creating a seed warns and names `better`.
  kQuasiRandom,
};

struct EngineEntry {
  absl::string_view name;
  absl::string_view family;  // "Modern", "Twisted", ...
  absl::string_view summary;
  std::vector<Parameter> parameters = {};
  // A spec that works with default seeding, for tests and listings; the name alone if empty.
  absl::string_view example = {};
  Grade grade = Grade::kStrong;
  absl::string_view better = "philox4x32";
  absl::string_view period;      // "2^19937-1"
  absl::string_view state;       // What `--state` takes.
  absl::string_view spacing;     // How far apart streams and substreams lie.
  std::vector<Like> likes = {};  // Conventions besides Headwater's own; others are refused.
  bool takes_spacing = false;    // Otherwise `--spacing` is refused.
  std::function<absl::StatusOr<EnginePtr>(const Arguments&, const Seeding&)> make;
};

std::span<const EngineEntry> Engines();
absl::StatusOr<const EngineEntry*> FindEngine(absl::string_view name);
absl::StatusOr<Arguments> BindEngine(const Spec& spec);
absl::StatusOr<Spec> CanonicalEngine(const Spec& spec);
absl::StatusOr<EnginePtr> MakeEngine(const Spec& spec, const Seeding& seeding);

// The families, each a folder.
std::vector<EngineEntry> CounterEngines();
std::vector<EngineEntry> ModularEngines();
std::vector<EngineEntry> BinaryEngines();
std::vector<EngineEntry> QuasiRandomEngines();

}  // namespace headwater::core
