"""Writes small worksheets for the tests. A number, a name or a piece of XML may stand wherever an expression does."""

import io
import zipfile
from pathlib import Path

STAND_IN = Path(__file__).with_name("gerd_stand_in.xmcd")
_NAMESPACES = 'xmlns="http://schemas.mathsoft.com/worksheet30" xmlns:ml="http://schemas.mathsoft.com/math30"'


def xml(item) -> str:
    if not isinstance(item, str):
        return f"<ml:real>{item!r}</ml:real>"
    if item.startswith("<"):
        return item
    name, _, subscript = item.partition(".")
    return f'<ml:id subscript="{subscript}">{name}</ml:id>' if subscript else f"<ml:id>{name}</ml:id>"


def tag(name, *children) -> str:
    return f"<ml:{name}>{''.join(map(xml, children))}</ml:{name}>"


def op(name, *operands) -> str:
    return tag("apply", f"<ml:{name}/>", *operands)


def call(name, *arguments) -> str:
    return tag("apply", name, arguments[0] if len(arguments) == 1 else tag("sequence", *arguments))


def times(first, second) -> str:
    return op("mult", first, second)


def matrix(*rows) -> str:
    cells = "".join(xml(cell) for column in zip(*rows, strict=True) for cell in column)
    return f'<ml:matrix rows="{len(rows)}" cols="{len(rows[0])}">{cells}</ml:matrix>'


def vector(*cells) -> str:
    return matrix(*([cell] for cell in cells))


def define(target, value) -> str:
    return tag("define", target, value)


def function(name, parameters, body) -> str:
    return define(tag("function", name, tag("boundVars", *parameters)), body)


def shown(expression, stored, override=None, **powers) -> str:
    """`expression = stored`, with the stored units spelled out as `powers`."""
    units = "".join(f'<unitReference unit="{unit}" power-numerator="{power}"/>' for unit, power in powers.items())
    value = f"<unitedValue>{xml(stored)}<unitMonomial>{units}</unitMonomial></unitedValue>" if units else xml(stored)
    return tag("eval", expression, *([tag("unitOverride", override)] if override else []), f"<result>{value}</result>")


def text(words) -> str:
    return f"<text><p>{words}</p></text>"


def regions(*contents, first=1) -> str:
    """A formula gets its math element; anything else is a region's whole content."""
    wrapped = (f"<math>{content}</math>" if content.startswith("<ml:") else content for content in contents)
    return "".join(f'<region region-id="{number}">{each}</region>' for number, each in enumerate(wrapped, first))


def xmcd(*contents, settings="") -> bytes:
    return f"<worksheet {_NAMESPACES}>{settings}<regions>{regions(*contents)}</regions></worksheet>".encode()


def archive(parts: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as package:
        for name, data in parts.items():
            package.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def mcdx(*contents, results="", **parts) -> bytes:
    mark = "\ufeff".encode()
    stored = f"<resultsList {_NAMESPACES}>{results}</resultsList>".encode()
    return archive({"mathcad/worksheet.xml": mark + xmcd(*contents), "mathcad/result.xml": mark + stored, **parts})


def saved(folder: Path, data: bytes, name="sheet.xmcd") -> Path:
    (folder / name).write_bytes(data)
    return folder / name
