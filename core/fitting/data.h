// A sample as its different values, with the summaries that first guesses need.
#pragma once

#include <vector>

namespace headwater::fitting {

struct Tally {
  double value = 0;
  double count = 1;
};

struct Moments {
  double mean = 0;
  double sd = 0;  // With the divisor n.
  double skewness = 0;
};

struct Data {
  // `values` are finite, and at least one.
  static Data Of(std::vector<double> values, double step);

  double least() const { return tallies.front().value; }
  double most() const { return tallies.back().value; }
  double Quantile(double share) const;
  // Of f(x), where a value that was rounded to 0 counts as a quarter of a step.
  Moments MomentsOf(double (*f)(double)) const;
  // The same with neighbours merged, but for the extremes: a few hundred points that have nearly
  // the same likelihood.
  Data Thinned() const;

  std::vector<Tally> tallies;  // Rising.
  double size = 0;
  double step = 0;  // A value stands for all within half of this.
  Moments moments;
  double median = 0;
  double spread = 0;  // Like the sd, but from the quartiles.
};

}  // namespace headwater::fitting
