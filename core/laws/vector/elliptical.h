// Correlated normals about 0, or Student's t: those over one shared root of chi-square / df.
#pragma once

#include <span>

#include "core/laws/law.h"
#include "core/laws/vector/correlated_normals.h"
#include "core/spec/arguments.h"

namespace headwater::core {

inline constexpr size_t kMostCorrelatedParts = 4096;

// `df`: with fewer than its least, the square of a value could overflow.
Parameter SharedFreedomParameter();
absl::Status CheckSharedFreedom(const Arguments& arguments);

class Elliptical {
 public:
  // An infinite `df` gives the normals themselves.
  Elliptical(const MatrixColumns& root, size_t size, double df);

  static uint32_t BestBatch(size_t size) { return size < 64 ? 1 : 64; }

  size_t size() const { return normals_.size(); }
  size_t MemoryBytes() const;

  // A variate has a uniform for each part, and may have one more. A finite `df` needs that one.
  void Draw(const Batch& batch, size_t inputs, std::span<double> out) const;

 private:
  CorrelatedNormals normals_;
  LawPtr log_gamma_;  // Of half the chi-square; null for normals.
  double log_shape_ = 0;
};

}  // namespace headwater::core
