import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

from damrisk_xl.addin import doctor, installation
from damrisk_xl.addin.vba_modules import Settings
from damrisk_xl.addin.xlam import build_xlam, settings_of
from damrisk_xl.base.errors import Refusal
from damrisk_xl.cli.application import app


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setenv("APPDATA", str(tmp_path / "Roaming"))
    return tmp_path


@pytest.fixture
def no_probe(monkeypatch):
    monkeypatch.setattr(doctor, "_interpreter", lambda wanted: doctor.Finding("Python", ""))


def remedies(where, platform="linux"):
    return {finding.found: finding.remedy for finding in doctor.examine(where, platform) if finding.remedy}


@pytest.mark.parametrize(("platform", "folder", "count"), [("win32", "XLSTART", 1), ("darwin", "Excel", 2)])
def test_remove_undoes_just_what_install_did(home, platform, folder, count):
    where = installation.places(platform=platform)
    neighbour = where.addin.with_name("PERSONAL.XLSB")
    neighbour.parent.mkdir(parents=True)
    neighbour.write_text("mine")

    installation.install(where)
    assert where.addin.parent.name == folder
    assert settings_of(where.addin).interpreter == str(installation.interpreter())
    assert len(installation.remove(where)) == count
    assert [path for path in home.rglob("*") if path.is_file()] == [neighbour]
    assert installation.remove(where) == []


def test_the_mac_script_quotes_the_interpreter_and_takes_only_a_number(home, monkeypatch):
    monkeypatch.setattr(installation, "interpreter", lambda: '/Users/o"neil/python')
    where = installation.places(platform="darwin")
    installation.install(where)
    script = where.script.read_text(encoding="utf-8")
    assert 'quoted form of "/Users/o\\"neil/python"' in script
    assert "(ticket as integer)" in script


def test_without_excel_install_needs_a_folder():
    with pytest.raises(Refusal, match="--folder"):
        installation.places(platform="linux")


def test_the_commands(tmp_path):
    def run(*arguments):
        return CliRunner().invoke(app, [*arguments, "--folder", str(tmp_path)])

    assert run("addin", "install").exit_code == 0
    healthy = run("doctor")
    assert (healthy.exit_code, "PROBLEM" in healthy.output) == (0, False)
    assert "Removed" in run("addin", "remove").output
    assert CliRunner().invoke(app, ["addin", "build", str(tmp_path / "x.xlam"), "--language", "uk"]).exit_code == 0
    assert settings_of(tmp_path / "x.xlam").language == "uk"


def test_build_does_not_overwrite_a_workbook(tmp_path):
    (workbook := tmp_path / "dam.xlsx").write_text("mine")
    assert isinstance(CliRunner().invoke(app, ["addin", "build", str(workbook)]).exception, Refusal)
    assert workbook.read_text() == "mine"


def test_doctor_names_each_fault_of_the_add_in_and_its_remedy(tmp_path, no_probe):
    where = installation.Places(tmp_path / "damrisk_xl.xlam")
    missing = CliRunner().invoke(app, ["doctor", "--folder", str(tmp_path)])
    assert missing.exit_code == 1
    assert "not installed" in missing.output
    where.addin.write_text("not an archive")
    assert list(remedies(where)) == [f"{where.addin} is damaged."]
    where.addin.write_bytes(build_xlam(replace(Settings.current("D:\\old\\pythonw.exe"), xlwings_version="0.1")))
    found = remedies(where)
    assert [text.split(", not")[0] for text in found] == [
        "It was built for Python D:\\old\\pythonw.exe",
        "It was built for xlwings 0.1",
    ]
    assert all("addin install" in remedy for remedy in found.values())


@pytest.mark.parametrize(
    ("path", "code_page", "awkward"),
    [
        ("C:\\R & D\\pythonw.exe", "cp1252", ""),
        ("C:\\Іра\\pythonw.exe", "cp1251", ""),
        ("C:\\Іра\\pythonw.exe", "cp1252", "І р а"),
        ("C:\\100%\\pythonw.exe", "cp1252", "%"),
    ],
)
def test_doctor_checks_the_path(path, code_page, awkward):
    finding = doctor._path(path, code_page)
    assert finding.found.partition(": ")[2] == awkward
    assert bool(finding.remedy) == bool(awkward)


def test_doctor_looks_for_the_dlls_where_xlwings_does(tmp_path):
    python = tmp_path / "Scripts" / "pythonw.exe"
    (tmp_path / "xlwings32-1.2.dll").touch()
    assert "need xlwings64-1.2.dll beside" in doctor._libraries(python, "1.2").found
    (tmp_path / "xlwings64-1.2.dll").touch()
    assert not doctor._libraries(python, "1.2").remedy


def test_doctor_reports_a_python_that_does_not_start(tmp_path):
    assert "cannot load" in doctor._interpreter(Settings.current(tmp_path / "python")).found


def test_modules_in_the_workbooks_folder_are_not_imported(tmp_path):
    for name in ("damrisk_xl", "xlwings", "numpy"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit(77)")
    command = [sys.executable, "-E", "-P", "-m", "damrisk_xl.addin", "probe"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True)
    assert done.returncode == 0, done.stderr
