import io
import os
import stat
import struct
import zipfile
from pathlib import Path

import pytest

from damrisk_xl.base import files
from damrisk_xl.base.errors import Refusal

CASE = 'title = "Гребля"\n[inputs]\nfriction = 0.8\n'


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_as_notepad_saves_it(tmp_path, encoding, line_end):
    (path := tmp_path / "case.toml").write_bytes(CASE.replace("\n", line_end).encode(encoding))
    assert files.read_toml(path) == {"title": "Гребля", "inputs": {"friction": 0.8}}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CASE.encode("cp1251"), "Save As"),
        (CASE.encode() + b"# \xff", "line 4 holds a byte"),
        (CASE.replace("0.8", "0,8").encode(), "line 3 .* friction = 0,8"),
        (b'a = "never closed', "line 1"),
        (b"a = " + b"[" * 5000 + b"]" * 5000, "nested too deeply"),
        (b"a = " + b"[" * 30 + b"]" * 30, "nested too deeply"),
        (b"a" + b".a" * 50_000 + b" = 1", "nested too deeply"),
        (b"a = " + b"9" * 5000, "too many digits"),
        (b"a = 0x" + b"f" * 5000, "too many digits"),
        (b"#" * (files.MAX_TEXT_CASE_BYTES + 1), "too large"),
        (bytes(100), "not a text file"),
        (zipped({"a": "b"}), "a workbook"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_text_case_is_refused_under_its_name(tmp_path, content, cause):
    (path := tmp_path / "case.toml").write_bytes(content)
    with pytest.raises(Refusal, match=rf"^case\.toml: .*{cause}"):
        files.read_toml(path)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(Refusal, match="no such file"):
        files.read_bytes(tmp_path / "absent")
    with pytest.raises(Refusal, match="folder"):
        files.read_bytes(tmp_path)


def test_the_old_cyrillic_code_page_is_read_only_on_request():
    assert files.decode_text("Рівень".encode("cp1251"), legacy=True) == "Рівень"


def test_archives_past_a_limit(monkeypatch):
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 1000)
    monkeypatch.setattr(files, "MAX_ARCHIVE_MEMBERS", 5)
    assert files.open_archive(zipped({"a": bytes(1000)})).read("a") == bytes(1000)
    with pytest.raises(Refusal, match="once unpacked"):
        files.open_archive(zipped({"a": bytes(600), "b": bytes(600)}))
    with pytest.raises(Refusal, match="too many parts"):
        files.open_archive(zipped(dict.fromkeys("abcdef", "")))


def test_an_archive_that_understates_its_size_is_damaged():
    data = bytearray(zipped({"a": bytes(100_000)}))
    entry = data.rindex(b"PK\1\2")
    struct.pack_into("<I", data, entry + 16, zipfile.crc32(bytes(10)))
    struct.pack_into("<I", data, entry + 24, 10)
    for content in (bytes(data), zipped({"a": "b"})[:-10], zipped({"a": "b"}, zipfile.ZIP_BZIP2)):
        with pytest.raises(Refusal, match="damaged"):
            files.open_archive(content)


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'.encode("utf-16"), "entities"),
        (b"<a>" * 1000 + b"</a>" * 1000, "nested too deeply"),
        (b"<a><b></a>", "damaged"),
        (b'<?xml version="1.0" encoding="none"?><a/>', "damaged"),
    ],
    ids=range(5),
)
def test_bad_xml(xml, cause):
    with pytest.raises(Refusal, match=cause):
        files.parse_xml(xml)


def test_a_written_file_has_ordinary_permissions_and_no_leftovers(tmp_path):
    (plain := tmp_path / "plain").write_bytes(b"")
    files.check_writable(tmp_path / "new")
    files.write_atomically(tmp_path / "new", b"data")
    assert (tmp_path / "new").read_bytes() == b"data"
    assert (tmp_path / "new").stat().st_mode == plain.stat().st_mode
    assert len(list(tmp_path.iterdir())) == 2


def test_an_interrupted_write_keeps_the_old_file(tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    (path := tmp_path / "results.xlsx").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        files.write_atomically(path, b"new")
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"old"


def test_targets_that_cannot_be_written(tmp_path):
    (locked := tmp_path / "locked").write_bytes(b"old")
    locked.chmod(stat.S_IREAD)
    for target, cause in ((locked, "read-only"), (tmp_path, "a folder"), (tmp_path / "no" / "file", "does not exist")):
        with pytest.raises(Refusal, match=cause):
            files.check_writable(target)
        with pytest.raises(Refusal, match=cause):
            files.write_atomically(target, b"new")


def test_a_target_that_excel_opens_during_the_run(tmp_path, monkeypatch):
    def held(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", held)
    with pytest.raises(Refusal, match="open in Excel"):
        files.write_atomically(tmp_path / "results.xlsx", b"new")
    assert not list(tmp_path.iterdir())
