import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calib.core.text import csv_text, file_stem, printable


@given(st.text())
def test_any_text_makes_one_harmless_file_name(text):
    assert re.fullmatch(r"[A-Za-z0-9][\w-]{0,80}", file_stem(text), re.ASCII)


@pytest.mark.parametrize(("text", "stem"), [("../x", "x"), ("a/b", "a_b"), ("NUL", "NUL_")])
def test_file_names(text, stem):
    assert file_stem(text) == stem


def test_control_codes_are_shown_and_not_sent():
    assert printable("a\x1b[31m\nb") == "a\\x1b[31m\nb"


@pytest.mark.parametrize(("text", "cell"), [("=1+1", "'=1+1"), ("@a", "'@a"), ("-", "-")])
def test_formulas_stay_text(text, cell):
    assert csv_text(text) == cell
