find_package(Boost REQUIRED)
headwater_test(continuous_test LINKS headwater_core headwater_reference_cdf Boost::headers)
