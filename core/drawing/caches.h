#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "core/drawing/request.h"

namespace headwater::core {

struct NamedLaw {
  LawPtr law;
  std::shared_ptr<const std::string> spec;  // In canonical form.
};

// What is worth keeping between draws: laws with their tables, and generators where readers
// stopped. No value depends on what is kept. Safe to share between threads.
class Caches {
 public:
  // `on_built` hears the size of each new law, from any thread.
  explicit Caches(size_t law_bytes = size_t{64} << 20, std::function<void(size_t)> on_built = {});
  ~Caches();

  absl::StatusOr<NamedLaw> FindOrMakeLaw(const LawSource& source);

  // A generator that stands at the address: one that was kept there, or a new one.
  std::unique_ptr<Generator> TakeGenerator(const Engine& engine, const Address& at);
  void KeepGenerator(EnginePtr engine, const Address& at, std::unique_ptr<Generator> generator);

 private:
  struct Stores;
  std::unique_ptr<Stores> stores_;
};

}  // namespace headwater::core
