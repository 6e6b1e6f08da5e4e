import re
from base64 import b64decode

import numpy as np
import pandas as pd
import pytest

from calib.core.figures import Figure
from calib.core.sections import Listing, Section
from calib.report.cells import cell_text
from calib.report.page import MOST_ROWS, OPEN_ROWS, render_fragment, render_page

MARKUP = '<b onclick="x">{{ 1 }}\x1b'


def listing(rows, **options):
    return Listing("key", "Table", pd.DataFrame({"a_b": range(rows), "secret": "s"}), **options)


def test_the_answer_comes_first_then_warnings_then_leading_sections(tmp_path):
    sections = [
        Section("a", "A", ("ordinary",), warnings=("beware",)),
        Section("b", "B", ("the answer", "leading"), leads=True),
    ]
    page = render_page("T", ["the answer"], ["beware"], sections, tmp_path)
    assert re.findall("the answer|beware|leading|ordinary", page) == [
        "the answer", "beware", "leading", "ordinary",
    ]  # fmt: skip


def test_users_text_stays_text_everywhere(tmp_path):
    table = Listing("key", f"{MARKUP}!", pd.DataFrame({MARKUP: [MARKUP]}), brief=True)
    figures = [Figure(MARKUP, MARKUP, (), MARKUP)]
    sections = [Section("key", MARKUP, (f"{MARKUP}.",), (table,), figures=lambda: figures)]
    page = render_page(MARKUP, [MARKUP], [MARKUP], sections, tmp_path)
    for html, count in ((page, 11), (render_fragment(MARKUP, [MARKUP], [MARKUP], sections), 6)):
        assert "<b " not in html
        assert html.count(r"&lt;b onclick=&#34;x&#34;&gt;{{ 1 }}\x1b") == count


def test_the_page_holds_the_saved_figures_and_nothing_from_outside(tmp_path):
    sections = [Section(k, k, figures=lambda k=k: [Figure("same", k, ())]) for k in "ab"]
    page = render_page("T", [], [], sections, tmp_path / "plots")
    sources = re.findall(r'src="([^"]*)"', page)
    embedded = [b64decode(source.removeprefix("data:image/png;base64,")) for source in sources]
    assert embedded == [
        (tmp_path / "plots" / name).read_bytes() for name in ("same.png", "same_2.png")
    ]
    assert not re.search(r"<script|<link|https?:|url\(|@import", page)


def test_long_tables_and_lists_are_folded_and_a_cut_is_stated(tmp_path):
    def page(rows, warnings=()):
        return render_page(
            "T", [], warnings, [Section("k", "S", listings=(listing(rows),))], tmp_path
        )

    assert "<details>" not in page(OPEN_ROWS)
    assert page(OPEN_ROWS + 1).count("<tr>") == OPEN_ROWS + 2
    assert f"The first {MOST_ROWS} of {MOST_ROWS + 1} rows" in page(MOST_ROWS + 1)
    crowded = page(1, [f"doubt {i}" for i in range(300)])
    assert crowded.count("<li>") == 300
    assert crowded.partition("<details>")[0].count("<li>") < 10


def test_keys_in_a_warning_are_set_as_code_and_stay_text():
    assert "Raise <code>&lt;b&gt;</code>." in render_fragment("T", [], ["Raise `<b>`."], [])


def test_a_notebook_gets_the_brief_listings_without_machine_columns_or_figures():
    listings = (listing(1, brief=True, machine_only=("secret",)), listing(5))
    html = render_fragment("T", [], [], [Section("k", "S", (), listings, figures=pytest.fail)])
    assert re.findall(r"<t[hd]\b[^>]*>([^<]*)", html) == ["a b", "0"]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (np.nan, "–"),
        (None, "–"),
        ((np.nan, np.nan), "–"),
        (True, "yes"),
        (np.int64(5934), "5934"),
        (0.10234567, "0.1023"),
        (-20.7, "−20.70"),
        (9.99996, "10.00"),
        (12345.678, "12346"),
        (1.64e8, "1.640e8"),
        (3.2e-7, "3.200e−7"),
        (0.0, "0"),
        ((-np.inf, 0.3), "−∞ to 0.3000"),
        ((540.196, 540.204), "540.196 to 540.204"),
        ([3, 4], "3, 4"),
    ],
)
def test_cells(value, text):
    assert cell_text(value) == text
