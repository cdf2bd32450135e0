// Four calls that cmake/refuse_libm.cmake must catch, and two exact ones that it must allow.
#include <cmath>

long double Planted(float narrow, double x, long double wide) {
  return std::exp(narrow) + std::lgamma(x) + std::log(x) + std::pow(wide, wide) + std::sqrt(x) +
         std::nextafter(x, 1.0);
}
