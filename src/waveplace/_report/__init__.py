"""What a result says to people, given once, and its views as text, HTML and workbooks."""

from waveplace._report.html import as_fragment, as_page
from waveplace._report.report import Code, Figure, Part, Picture, Report, Row, Table, Verdict
from waveplace._report.text import as_text
from waveplace._report.workbook import as_workbook

__all__ = [
    "Code",
    "Figure",
    "Part",
    "Picture",
    "Report",
    "Row",
    "Table",
    "Verdict",
    "as_fragment",
    "as_page",
    "as_text",
    "as_workbook",
]
