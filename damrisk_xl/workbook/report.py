"""The result workbook: the inputs, the results, and all that an auditor needs to check them."""

from collections.abc import Sequence
from pathlib import Path

from damrisk_xl.base.files import write_atomically
from damrisk_xl.base.text import say
from damrisk_xl.base.version import VERSION
from damrisk_xl.probability.model import LOCAL, Execution
from damrisk_xl.study.assessment import Assessment
from damrisk_xl.workbook.assembly import book_pages, check_extension
from damrisk_xl.workbook.file_writer import workbook_bytes
from damrisk_xl.workbook.page import Page


def write_report(
    assessment: Assessment,
    path: Path,
    language: str = "en",
    extra_pages: Sequence[Page] = (),
    execution: Execution = LOCAL,
) -> None:
    """It replaces what is at `path`. `execution` serves the further trials behind the fragility curves."""
    check_extension(path, (".xlsx",))
    case = assessment.case
    pages = book_pages(case.document, language, assessment, extra_pages)
    footer = say("damrisk_xl {version}; report for inputs {fingerprint}", version=VERSION, fingerprint=case.fingerprint)
    write_atomically(path, workbook_bytes(pages, language, case.title, footer, opens_at="Results"))
