"""What every method says and draws is fit to be read."""

import re

import pytest
from matplotlib.text import Text

from climinfer.plots.style import styled
from climinfer.study.registry import METHODS
from example import result_of
from wording import assert_readable

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("method", METHODS)
def test_findings_and_warnings(method):
    result = result_of(method)
    assert result.findings.sentence.endswith(".")
    for sentence in (result.findings.sentence, *result.findings.details, *result.warnings):
        assert_readable(sentence)
    cells = [cell for table in result.findings.tables for row in table.rows for cell in row]
    assert not [cell for cell in cells if re.search(r"\bnan\b", cell, re.IGNORECASE)]


@pytest.mark.parametrize("method", METHODS)
def test_captions_and_the_text_in_figures(method):
    plots = list(styled(METHODS[method].figures().plots(result_of(method).data), synthetic=True))
    assert plots
    for plot in plots:
        assert_readable(plot.caption)
        labels = [text.get_text() for text in plot.figure.findobj(Text)]
        assert not [label for label in labels if re.search(r"\bnan\b", label, re.IGNORECASE)]
