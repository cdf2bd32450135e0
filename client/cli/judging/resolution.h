// Finds how finely a sample's values were kept, so that the ties that this causes are not held
// against them.
#pragma once

#include "client/sample_file/sample_file.h"
#include "core/reference_cdf/reference_cdf.h"

namespace headwater::cli {

// From the digits that were written, and from the values: they may be padded, or be float32 in
// another form. Text that stands for float32 values is replaced by them.
core::Rounding FindRounding(sample_file::Sample& sample);

// The step of the binary grid, from 2^-8 to 2^-32, that uniforms lie on; 0 if there is none.
double FindBinaryGrid(const sample_file::Sample& sample);

}  // namespace headwater::cli
