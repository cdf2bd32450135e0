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
  std::shared_ptr<const std::string> spec;  // In canonical form, or empty: see InProcess.
};

// What is worth keeping between draws: laws with their tables, and generators where readers
// stopped. No value depends on what is kept. Safe to share between threads.
class Caches {
 public:
  static constexpr size_t kGeneratorBytes = size_t{64} << 20;

  // `on_built` hears the size of each new law, and of each new generator that may be kept, from any
  // thread.
  explicit Caches(size_t law_bytes = size_t{64} << 20, std::function<void(size_t)> on_built = {});
  // For a process that draws for itself. A law of long lists gets no text, which would take longer
  // to write than the law to make, and has room of its own.
  struct InProcess {};
  explicit Caches(InProcess tag);
  ~Caches();

  // Callers that want the same new law together make it once.
  absl::StatusOr<NamedLaw> FindOrMakeLaw(const LawSource& source);

  // A generator that stands at the address: one that was kept there, or a new one.
  std::unique_ptr<Generator> TakeGenerator(const Engine& engine, const Address& at);
  void KeepGenerator(const Engine& engine, const Address& at, std::unique_ptr<Generator> generator);

 private:
  struct Stores;
  std::unique_ptr<Stores> stores_;
};

}  // namespace headwater::core
