import numpy as np
import pytest

from bnviz.common.notation import compact, power_of_ten


@pytest.mark.parametrize(("value", "text"), [(9.999e-6, "1.00e-5"), (2.5e-7, "2.50e-7"), (0.0123, "0.0123")])
def test_a_power_of_ten_is_rounded_with_its_carry(value, text):
    assert power_of_ten(np.log10(value)) == text


@pytest.mark.parametrize(
    ("value", "text"), [(0.9999, "0.9999"), (0.999998, "0.999998"), (0.9912, "0.991"), (1 - 1e-15, "1"), (1.0004, "1")]
)
def test_only_a_certain_probability_is_shown_as_1(value, text):
    assert compact(value) == power_of_ten(np.log10(value)) == text
