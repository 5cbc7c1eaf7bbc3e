import pytest

from damrisk_xl.base.files import read_toml
from damrisk_xl.mathcad.importing import import_worksheet
from damrisk_xl.mathcad.worksheet.evaluation import read_worksheet
from tests.mathcad.worksheets import saved, xmcd


@pytest.fixture
def listed(tmp_path):
    """What `mathcad list --json` gives for a file's bytes, or for a worksheet of these regions."""

    def read(*contents, **options):
        data = contents[0] if isinstance(contents[0], bytes) else xmcd(*contents, **options)
        return read_worksheet(saved(tmp_path, data)).to_json()

    return read


@pytest.fixture
def values(listed):
    """The last SI value of each name."""
    return lambda *contents, **options: {d["name"]: d["si_value"] for d in listed(*contents, **options)["definitions"]}


@pytest.fixture
def imported(tmp_path):
    """The text case made from a worksheet of these regions, and the summary. `mapping` is a mapping file's text."""

    def make(*contents, kind="gravity_dam", mapping=None):
        file = saved(tmp_path, mapping.encode(), "mapping.toml") if mapping else None
        summary = import_worksheet(saved(tmp_path, xmcd(*contents)), tmp_path / "case.toml", kind, file, force=True)
        return {"inputs": {}} | read_toml(summary.target), summary

    return make
