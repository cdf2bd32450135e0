headwater_test(fuzz_test LINKS fuzz_targets)
