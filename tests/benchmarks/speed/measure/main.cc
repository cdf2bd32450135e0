// Takes one measurement for tests/benchmarks/speed/run, and prints its figures on one line.
#include <cstdio>
#include <map>

#include "tests/benchmarks/speed/measure/measure.h"

int main(int argc, char** argv) {
  const std::map<std::string, measure::Figures (*)(const measure::Arguments&)> measures = {
      {"in-process", measure::InProcess},
      {"limits", measure::Limits},
      {"peer", measure::Peer},
      {"peer-one-at-a-time", measure::PeerOneAtATime},
      {"served", measure::Served},
      {"plain", measure::Plain},
      {"buffered", measure::Buffered},
      {"unary", measure::Unary},
      {"many-streams", measure::ManyStreams},
      {"many-readers", measure::ManyReaders},
      {"crowd", measure::Crowd}};
  if (argc < 2 || !measures.contains(argv[1])) {
    for (const auto& [name, measure] : measures) std::fprintf(stderr, "%s\n", name.c_str());
    return 2;
  }
  for (const double figure : measures.at(argv[1])({argv + 2, argv + argc})) {
    std::printf("%.6g ", figure);
  }
  std::puts("");
}
