// The generators of libstdc++ and GSL that do the same work as one of our engines.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

namespace headwater::benchmarks {

// Writes the next uniforms.
using FillUniforms = std::function<void(std::span<double>)>;

struct Peer {
  std::string engine;  // Our spec.
  std::string name;
  FillUniforms fill;
};

std::vector<Peer> Peers();

}  // namespace headwater::benchmarks
