#include "core/laws/vector/elliptical.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/text.h"
#include "core/laws/continuous/standard.h"
#include "core/math/elementary.h"

namespace headwater::core {

Parameter SharedFreedomParameter() {
  return Real("df", "Degrees of freedom: at most 1e15, or inf for normals")
      .AtLeast(0.25)
      .MayBeInfinite();
}

absl::Status CheckSharedFreedom(const Arguments& arguments) {
  const double df = arguments.Real("df");
  if (df <= kLargestShape || std::isinf(df)) return absl::OkStatus();
  return arguments.Refuse("df", "must be at most 1e15, or inf; got ", Shortest(df));
}

Elliptical::Elliptical(const MatrixColumns& root, size_t size, double df) : normals_(root, size) {
  if (std::isinf(df)) return;
  log_gamma_ = MakeLogGammaLaw(0.5 * df).value();
  log_shape_ = Log(0.5 * df);
}

size_t Elliptical::MemoryBytes() const {
  return normals_.MemoryBytes() + (log_gamma_ ? log_gamma_->MemoryBytes() : 0);
}

void Elliptical::Draw(const Batch& batch, size_t inputs, std::span<double> out) const {
  const size_t variates = batch.variates;
  if (inputs == size()) return normals_.Draw(batch.uniforms.first(out.size()), out, batch.path);

  std::vector<double> uniforms(out.size());
  std::vector<double> lasts(variates);
  for (size_t i = 0; i < variates; ++i) {
    std::copy_n(&batch.uniforms[i * inputs], size(), &uniforms[i * size()]);
    lasts[i] = batch.uniforms[i * inputs + size()];
  }
  normals_.Draw(uniforms, out, batch.path);
  if (log_gamma_ == nullptr) return;

  std::vector<double> factors(variates);
  log_gamma_->Transform(
      {.variates = variates, .uniforms = lasts, .reals = factors, .path = batch.path});
  for (double& factor : factors) factor = 0.5 * (log_shape_ - factor);
  ExpInPlace(factors, batch.path);
  for (size_t i = 0; i < variates; ++i) {
    for (double& value : out.subspan(i * size(), size())) value *= factors[i];
  }
}

}  // namespace headwater::core
