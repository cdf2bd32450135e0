// Engines that reach what a sound engine would take years to.
#pragma once

#include <functional>
#include <memory>
#include <utility>

#include "core/engines/catalogue.h"

namespace headwater::core {

// Gives whatever word the script has for each position.
class ScriptedEngine final : public Engine {
 public:
  using Script = std::function<uint64_t(uint64_t position)>;

  explicit ScriptedEngine(Script script) : Engine({}), script_(std::move(script)) {}

  std::unique_ptr<Generator> At(const Address& address, Path /*path*/) const override {
    return std::make_unique<Reader>(script_, address.position);
  }

 private:
  class Reader final : public Generator {
   public:
    Reader(Script script, uint64_t position) : script_(std::move(script)), position_(position) {}

    void Bits(std::span<uint64_t> out) override {
      for (uint64_t& word : out) word = script_(position_++);
    }
    void Uniforms(std::span<double> out) override {
      for (double& u : out) u = UniformOfWord(script_(position_++));
    }

   private:
    Script script_;
    uint64_t position_;
  };

  Script script_;
};

// Its uniforms fall in every octave of both tails equally often, out to the extreme words.
inline EnginePtr TailEngine() {
  return std::make_shared<ScriptedEngine>([](uint64_t position) {
    const uint64_t choice = Mix64(2 * position + 1);
    const uint64_t word = Mix64(2 * position + 2) >> (choice % 64);
    return (choice & 64) != 0 ? ~word : word;
  });
}

}  // namespace headwater::core
