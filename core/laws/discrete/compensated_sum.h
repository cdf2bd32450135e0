#pragma once

#include <utility>

namespace headwater::core {

// A sum that keeps its rounding errors, and so is as good as one in twice the precision: Ogita,
// Rump and Oishi, "Accurate sum and dot product" (SISC 2005).
class CompensatedSum {
 public:
  void Add(double term) {
    const double sum = sum_ + term;
    const double taken = sum - sum_;
    error_ += (sum_ - (sum - taken)) + (term - taken);
    sum_ = sum;
  }

  // Halves of 26 bits multiply without rounding (Dekker 1971).
  void AddProduct(double left, double right) {
    const auto [left_high, left_low] = Halves(left);
    const auto [right_high, right_low] = Halves(right);
    Add(left_high * right_high);
    Add(left_high * right_low);
    Add(left_low * right_high);
    Add(left_low * right_low);
  }

  double value() const { return sum_ + error_; }

 private:
  static std::pair<double, double> Halves(double value) {
    const double spread = value * (0x1p27 + 1);
    const double high = spread - (spread - value);
    return {high, value - high};
  }

  double sum_ = 0;
  double error_ = 0;
};

}  // namespace headwater::core
