"""Checks of everything that stands between a button and Python, each with its remedy."""

from __future__ import annotations

import locale
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from damrisk_xl.addin.installation import Places, interpreter
from damrisk_xl.addin.vba_modules import Settings
from damrisk_xl.addin.xlam import settings_of
from damrisk_xl.base.text import joined, say

PROBE_SECONDS = 120
REINSTALL = say("Close Excel and run: damrisk-xl addin install")


@dataclass(frozen=True)
class Finding:
    subject: str
    found: str
    remedy: str = ""  # empty when all is well


def examine(where: Places | None, platform: str = sys.platform) -> list[Finding]:
    """`where` is None on a system that has no Excel."""
    wanted = Settings.current(interpreter())
    findings = [_interpreter(wanted), _path(wanted.interpreter, locale.getencoding())]
    findings.append(Finding("xlwings", wanted.xlwings_version))
    if platform == "win32":
        findings.append(_libraries(Path(wanted.interpreter), wanted.xlwings_version))
    if where is None:
        return [*findings, Finding(say("Add-in"), say("This system has no Excel; the command line does everything."))]
    return [*findings, *_addin(where, wanted)]


def _interpreter(wanted: Settings) -> Finding:
    """Starts Python as the add-in does, for a package that only PYTHONPATH or this folder supplies is lost there."""
    command = [wanted.interpreter, "-E", "-P", "-m", "damrisk_xl.addin", "probe"]
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=PROBE_SECONDS)
        cause = (done.stderr.strip().splitlines() or [str(done.returncode)])[-1] if done.returncode else ""
    except (OSError, subprocess.TimeoutExpired) as error:
        cause = str(error)
    if not cause:
        return Finding("Python", f"{sys.version.split()[0]}, {wanted.interpreter}")
    return Finding(
        "Python",
        say("It cannot load the add-in's code: {cause}", cause=cause),
        say("Install damrisk_xl into this Python with pip. Excel uses neither PYTHONPATH nor the current folder."),
    )


def _path(path: str, code_page: str) -> Finding:
    """Windows expands %name%, xlwings' DLL expands $(name), and the DLL knows only the system's code page."""
    awkward = [mark for mark in ("%", "$(", '"') if mark in path]
    awkward += [char for char in dict.fromkeys(path) if not char.encode(code_page, "ignore")]
    if not awkward:
        return Finding(say("Path to Python"), say("Excel can pass it on."))
    return Finding(
        say("Path to Python"),
        say("It holds characters that Excel cannot pass on: {characters}", characters=" ".join(awkward)),
        say("Install Python and damrisk_xl in a folder with a plain Latin name, such as C:\\damrisk."),
    )


def _libraries(python: Path, version: str) -> Finding:
    """Excel's bitness picks the DLL, whatever Python's is, and xlwings looks in just these two folders."""
    names = [f"xlwings{bits}-{version}.dll" for bits in (32, 64)]
    missing = [name for name in names if not any((folder / name).exists() for folder in python.parents[:2])]
    if not missing:
        return Finding("xlwings DLL", joined(names))
    return Finding(
        "xlwings DLL",
        say("Worksheet functions need {names} beside Python.", names=joined(missing)),
        say("Install damrisk_xl in a virtual environment, not with pip's --user."),
    )


def _addin(where: Places, wanted: Settings) -> Iterator[Finding]:
    subject = say("Add-in")
    if missing := [str(path) for path in where.files if not path.is_file()]:
        yield Finding(subject, say("It is not installed: there is no {path}", path=missing[0]), REINSTALL)
        return
    built = settings_of(where.addin)
    if built is None:
        yield Finding(subject, say("{path} is damaged.", path=str(where.addin)), REINSTALL)
        return
    yield Finding(subject, str(where.addin))
    for name, recorded, actual in (
        ("Python", built.interpreter, wanted.interpreter),
        ("damrisk_xl", built.version, wanted.version),
        ("xlwings", built.xlwings_version, wanted.xlwings_version),
    ):
        if recorded != actual:
            found = say(
                "It was built for {name} {recorded}, not {actual}.", name=name, recorded=recorded, actual=actual
            )
            yield Finding(subject, found, REINSTALL)
