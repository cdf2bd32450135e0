#include "core/engines/modular/lcg_generator.h"

#include <algorithm>
#include <array>
#include <functional>

#include "core/engines/modular/lcg_kernel.h"
#include "core/engines/stepping.h"

namespace headwater::core {
namespace {

class MaskedLcgGenerator final : public Generator {
 public:
  MaskedLcgGenerator(const Recurrence& lcg, uint64_t x, const ResidueUniform& uniform, Path path)
      : x_(x), uniform_(uniform), in_lanes_(path == Path::kVector && uniform.multiplies()) {
    run_.mask = lcg.modulus().last();
    run_.a[0] = lcg.multipliers().front();
    run_.c[0] = lcg.constant();
    for (size_t i = 1; i < masked_lcg::kRun; ++i) {
      run_.a[i] = run_.a[0] * run_.a[i - 1];
      run_.c[i] = run_.Value(run_.c[i - 1], 0);
    }
  }

  void Bits(std::span<uint64_t> out) override { Fill(out, std::identity()); }
  void Uniforms(std::span<double> out) override {
    const size_t whole = in_lanes_ ? out.size() - out.size() % masked_lcg::kRun : 0;
    if (whole != 0) x_ = masked_lcg::VectorUniforms(run_, x_, uniform_.offset(), out.first(whole));
    Fill(out.subspan(whole), uniform_);
  }

 private:
  template <typename T, typename Convert>
  void Fill(std::span<T> out, Convert convert) {
    while (!out.empty()) {
      const size_t count = std::min(out.size(), masked_lcg::kRun);
      const uint64_t x = x_;
      for (size_t i = 0; i < count; ++i) out[i] = convert(run_.Value(x, i));
      x_ = run_.Value(x, count - 1);
      out = out.subspan(count);
    }
  }

  masked_lcg::Run run_ = {};
  uint64_t x_;
  ResidueUniform uniform_;
  bool in_lanes_;
};

// x -> (a x + c) mod m, for an m up to 2^32 and for any.
struct NarrowLcgStep {
  uint64_t operator()(uint64_t x) const { return reduce(a * x + c); }

  uint64_t a, c;
  WordReducer reduce;
};

struct WideLcgStep {
  uint64_t operator()(uint64_t x) const { return m.Add(times_a(x), c); }

  Multiplier times_a;
  uint64_t c;
  Modulus m;
};

// Makes each value from the one four before it, so that four multiplications overlap.
template <typename Step>
struct LcgState {
  uint64_t Next() {
    const uint64_t x = x0;
    x0 = x1;
    x1 = x2;
    x2 = x3;
    x3 = four_steps(x);
    return x;
  }

  Step four_steps;
  uint64_t x0, x1, x2, x3;
};

}  // namespace

std::unique_ptr<Generator> StartLcg(const Recurrence& lcg, uint64_t x,
                                    const ResidueUniform& uniform, Path path) {
  const Modulus m = lcg.modulus();
  if (m.IsPowerOfTwo()) return std::make_unique<MaskedLcgGenerator>(lcg, x, uniform, path);
  const uint64_t a = m.Power(lcg.multipliers().front(), 4);
  uint64_t c = 0;
  std::array<uint64_t, 4> coming = {};
  for (uint64_t& value : coming) {
    value = x = lcg.Next({&x, 1});
    c = lcg.Next({&c, 1});
  }
  const auto start = [&]<typename Step>(Step step, auto to_uniform) {
    return MakeSteppingGenerator(LcgState<Step>{step, coming[0], coming[1], coming[2], coming[3]},
                                 to_uniform);
  };
  if (WordReducer::Takes(m)) return start(NarrowLcgStep{a, c, WordReducer(m)}, uniform.Narrow());
  return start(WideLcgStep{Multiplier(a, m), c, m}, uniform);
}

}  // namespace headwater::core
