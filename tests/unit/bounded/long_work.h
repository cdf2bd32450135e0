// Each kind of long computation, at a size that a test can afford.
#pragma once

#include "tests/unit/bounded/work.h"

namespace headwater::core {

struct PinnedWork {
  Work work;
  uint64_t digest;  // Sha256Word of the values, pinned before there were any polls.
};

inline std::vector<PinnedWork> LongWork() {
  const std::string numbers = ListOf(20'000, Scattered);
  const auto far = [](std::string engine) {
    return Work{.engine = std::move(engine), .count = 3, .far = true};
  };
  const auto of = [](std::string law, uint64_t count = 1) {
    return Work{.law = std::move(law), .count = count};
  };
  const auto rows = [](std::string law, uint64_t count, std::string name, size_t width = 1) {
    return Work{.law = std::move(law),
                .count = count,
                .each = {{std::move(name), ScatteredColumn(count * width)}}};
  };
  return {
      {far("sfmt(exponent=44497)"), 0x705DEAF5D4DBAE6A},
      {far("mt19937"), 0xF51E296EEC829976},
      {far("mt19937_64"), 0xB35F5FFA2A97439D},
      {far("tausworthe(r=216,q=1279,bits=27)"), 0xDD22AFF45A1C66A0},
      {far("ran2"), 0x1A544727BF273904},
      {far("fibonacci(r=103,s=250,op=xor)"), 0xB376C42A83AB5D30},
      {far("mrg(a=[1403580,0,0,0,0,0,-810728],m=2^61-1)"), 0xE3E0B9714DC0D7B8},
      {far("combined(of=[mt19937,lcg(a=13891176665706064842,m=2^64-59)])"), 0x86E6D0EA6753294B},
      {far("faure(dimension=21201,randomise=owen)"), 0x043A819AF9C64F1D},
      {far("halton(dimension=5000,randomise=owen)"), 0xFC8973C33783A763},
      {far("sobol(dimension=3667,randomise=owen)"), 0xEA61850DCE9B65B2},
      {far("lattice(n=1009,dimension=20,randomise=shift)"), 0x2ADB231FCB9A4353},
      {of("sum(of=rejection(x=[0,1],density=[1,1],envelope=uniform,bound=1000),n=2000)"),
       0x08E2D417C5C146D7},
      {of("sum(of=mixture(of=[gamma(shape=0.3,method=rejection),normal(method=ziggurat)]),n=30000)",
          2),
       0x82E58F0725EEFD03},
      {of("sum(of=beta(a=2,b=3,method=direct),n=20000)"), 0x6892BCF1DD935F78},
      {of("truncated(of=noncentral_chi_square(df=3,noncentrality=50),low=20)", 1000),
       0xF4E07A969185A34B},
      {of("permutation(n=300000)"), 0xB943D2A8AE1B3F9F},
      {of("sample(n=10^15,k=200000)"), 0xAC28B25E9453890D},
      {of("sample(n=20000,k=15000,weights=" + numbers + ")"), 0x9558A9AF36C85BEE},
      {of("empirical(sample=" + numbers + ")", 100), 0x178A32FB1B2E27D0},
      {of("discrete(method=alias,weights=" + numbers + ",values=" + numbers + ")", 100),
       0x8FC13E2EAD422165},
      {of("multinomial(n=10^9,p=" + numbers + ")"), 0x9BA5537BB101FF5C},
      {of("dirichlet(alpha=" + ListOf(40, Scattered) + ")", 10), 0x5B60AD9F398F00ED},
      {of("copula(of=gamma(shape=2),df=4,correlation=" + Correlations(100) + ")", 70),
       0x7E7214BF7E6FEAF4},
      {of("latin_hypercube(n=20000,of=[normal,poisson(mean=10^9)])"), 0x8BE475724061C95D},
      {rows("gamma", 150, "shape"), 0x83BB9BA93A928AFD},
      {rows("gamma(shape=0.7)", 3000, "scale"), 0x2D9A8CD5197FF292},
      {rows("truncated(of=normal)", 60, "low"), 0x3D720C0924F8F95F},
      {rows("multinomial(n=1000)", 50, "p", 500), 0x694CA7EFE39C1777},
  };
}

}  // namespace headwater::core
