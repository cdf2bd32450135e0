// An engine that is one long sequence, cut up by a Layout.
#pragma once

#include <functional>
#include <memory>
#include <utility>

#include "core/engines/catalogue.h"
#include "core/engines/layout.h"

namespace headwater::core {

class SpacedEngine final : public Engine {
 public:
  // Gives a generator that many positions into the sequence. Called from any thread.
  using Start = std::function<std::unique_ptr<Generator>(const Steps&, Path)>;

  static EnginePtr Make(const Layout& layout, EngineTraits traits, Start start) {
    return std::make_shared<SpacedEngine>(layout, std::move(traits), std::move(start));
  }

  SpacedEngine(const Layout& layout, EngineTraits traits, Start start)
      : Engine(layout.Describe(std::move(traits))), layout_(layout), start_(std::move(start)) {}

  std::unique_ptr<Generator> At(const Address& address, Path path) const override {
    return start_(layout_.StepsTo(address), path);
  }

 private:
  Layout layout_;
  Start start_;
};

}  // namespace headwater::core
