headwater_test(spec_test LINKS headwater_core)
