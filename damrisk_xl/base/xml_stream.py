"""XML too large to hold whole, read as a stream under the same limits as `files.parse_xml`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from xml.parsers import expat
from zipfile import ZipFile

from damrisk_xl.base.errors import Refusal
from damrisk_xl.base.files import MAX_NESTING, MEGABYTE, check_xml_size, damaged, declares_entities
from damrisk_xl.base.text import say

MAX_STREAMED_ELEMENTS = 5_000_000
MAX_STREAMED_TEXT = 50 * MEGABYTE  # kept from one document
MAX_ELEMENT_BYTES = 10 * MEGABYTE


def blocks_of(archive: ZipFile, member: str) -> Iterator[bytes]:
    if member not in archive.namelist():
        raise damaged()
    with archive.open(member) as stream:
        while block := stream.read(MEGABYTE // 4):
            yield block


class XmlStream:
    """A subclass sees each element's start and end, by its name without a prefix."""

    def __init__(self) -> None:
        self._depth = self._elements = self._kept = 0
        self._text: list[str] | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """An element begins."""

    def end(self, tag: str) -> None:
        """An element ends."""

    def keep_text(self) -> None:
        self._text = []

    def kept_text(self) -> str:
        """The text since `keep_text`."""
        text, self._text = "".join(self._text or ()), None
        return text

    def read(self, blocks: Iterable[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = self.add_text, self._refuse_doctype
        within_one_element = 0
        try:
            for block in blocks:
                elements = self._elements
                parser.Parse(block, False)
                within_one_element = within_one_element + len(block) if elements == self._elements else 0
                if within_one_element > MAX_ELEMENT_BYTES:
                    raise _too_much_text()
            parser.Parse(b"", True)
        except Refusal:
            raise
        except (expat.ExpatError, ValueError, LookupError, OverflowError):  # or a subclass met a malformed number
            raise damaged() from None

    def add_text(self, text: str) -> None:
        if self._text is not None:
            self._kept += len(text)
            if self._kept > MAX_STREAMED_TEXT:
                raise _too_much_text()
            self._text.append(text)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        self._elements += 1
        if self._depth > MAX_NESTING or self._elements > MAX_STREAMED_ELEMENTS:
            check_xml_size(self._depth, self._elements, MAX_STREAMED_ELEMENTS)
        self.start(tag.rpartition(":")[2], attributes)

    def _end(self, tag: str) -> None:
        self._depth -= 1
        self.end(tag.rpartition(":")[2])

    def _refuse_doctype(self, *_: object) -> None:
        raise declares_entities()


def _too_much_text() -> Refusal:
    return Refusal(
        say(
            "the file holds too much text: the limit is {one} MB in one element and {all} MB on a sheet",
            one=MAX_ELEMENT_BYTES // MEGABYTE,
            all=MAX_STREAMED_TEXT // MEGABYTE,
        )
    )
