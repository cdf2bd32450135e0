// Says why a sample was rejected, in the words that its owner would use.
#pragma once

#include <string>

namespace headwater::cli {

struct Judgement;

struct Cause {
  std::string text;  // Empty if the sample was not rejected.
  // A cause in the data, such as sorting or another law, makes tests of a generator fail too.
  bool lies_in_data = false;
  bool is_outlier = false;
};

Cause FindCause(const Judgement& judgement);

}  // namespace headwater::cli
