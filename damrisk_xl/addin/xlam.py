"""Building the .xlam from text, and reading back what a built one is tied to."""

from __future__ import annotations

import io
import re
import tempfile
import zipfile
from pathlib import Path

from pyopenvba import ExcelFile

from damrisk_xl.addin.ribbon import ribbon_xml
from damrisk_xl.addin.vba_modules import SETTINGS_MODULE, Settings, modules

RIBBON_PART = "customUI/customUI14.xml"
RIBBON_RELATIONSHIP = (
    '<Relationship Id="ribbon" Type="http://schemas.microsoft.com/office/2007/relationships/ui/extensibility" '
    f'Target="{RIBBON_PART}"/>'
)


def build_xlam(settings: Settings) -> bytes:
    """The same settings give the same bytes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "addin.xlam"
        with ExcelFile.create_new(path) as file:
            project = file.vba_project()
            for name, source in modules(settings).items():
                project.add_module(name, source)
            project.delete_module("Module1")
            file.save()
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}

    parts[RIBBON_PART] = ribbon_xml()
    closing = b"</Relationships>"
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(closing, RIBBON_RELATIONSHIP.encode() + closing)
    # The blank file that pyOpenVBA starts from names its own author.
    parts["docProps/core.xml"] = re.sub(
        rb"(<(?:dc:creator|cp:lastModifiedBy)>)[^<]*", rb"\1damrisk_xl", parts["docProps/core.xml"]
    )

    built = io.BytesIO()
    with zipfile.ZipFile(built, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return built.getvalue()


def settings_of(path: Path) -> Settings | None:
    """None when the file is damaged, or not our add-in."""
    try:
        with ExcelFile(path) as file:
            return Settings.parse(file.get_module(SETTINGS_MODULE))
    except Exception:  # the archive, the VBA storage and the module each fail in their own way
        return None
