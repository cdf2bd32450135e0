"""What tests/same-bytes shows."""

import pytest
import same_bytes
from harness import python


@pytest.mark.unsanitized
def test_every_language_draws_the_same_bytes_served_and_in_process():
    lines = python(same_bytes.__file__, timeout=500).stdout.splitlines()
    assert (len(lines), lines[-1]) == (1 + 6 * 3 + 1, "All are the same.")


def test_a_digest_that_differs_or_is_missing_fails():
    same = {("C", way): ["1", "2", "3"] for way in same_bytes.WAYS}
    assert same_bytes.report(same)
    assert not same_bytes.report(same | {("R", "served"): ["1", "2", "4"]})
    assert not same_bytes.report({name: ["1", same_bytes.MISSING, "3"] for name in same})
