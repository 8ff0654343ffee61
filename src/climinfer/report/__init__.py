"""The self-contained HTML report."""

from pathlib import Path

TEMPLATE = Path(__file__).with_name("report.html.j2")
