import datetime
import zipfile
from contextlib import suppress

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from damrisk_xl.base.cells import Area, ErrorValue
from damrisk_xl.base.errors import InputError
from damrisk_xl.measurements.reading import read_series
from damrisk_xl.measurements.series import series_from_cells
from damrisk_xl.measurements.text_file import read_text_table
from tests.support.libreoffice import office  # noqa: F401

VALUES = (4.03, 3.5, 12.0, 4.125)


@pytest.fixture
def read(tmp_path):
    def read_text(text, column="level", saved_as="utf-8", **options):
        (path := tmp_path / "data.csv").write_bytes(text.encode(saved_as))
        return read_series(path, column, **options)

    return read_text


def reasons(series):
    return {entry.row: entry.reason for entry in series.left_out}


@pytest.mark.parametrize(
    "text",
    [
        "year,level\n1,4.03\n2,3.5\n3,12\n4,4.125\n",
        "year;level\r\n1;4,03\r\n2;3,5\r\n3;12\r\n4;4,125",
        "level\tyear\r4,03\t1\r3,5\t2\r12\t3\r4,125\t4\r",
        '"year","level"\n"1","4,03"\n"2","3,5"\n"3","12"\n"4","4,125"\n',
        "year   level\n 1  4,03\n 2  3,5\n 3  12\n 4  4,125\n",
        "year | level\n1 | 4.03\n2 | 3.5\n3 | 12\n4 | 4.125\n",
        "level\n4,03\n3,5\n12\n4,125\n",
        "Level, m\n4,03\n3,5\n12\n4,125\n",
        "Level\n\nyear,level\n1,4.03\n2,3.5\n3,12\n4,4.125\n",
        '"Gauge 5; left bank, 1923\n# a note\nsep=;\n;;\nyear; LEVEL (m) ;\n1;4,03;\n2;3,5;\n;;\n3;12;\n4;4,125;\n',
        'note,level\n"two\nlines",4.03\n,3.5\n,12\n,4.125\n',
        "id;level\n#1;4,03\n#2;3,5\n#3;12\n#4;4,125\n",
        "kind;level\nmax;4,03\nmax;3,5\nmax;12\nmax;4,125\n",
    ],
    ids=range(13),
)
def test_layouts(read, text):
    series = read(text)
    assert series.values == VALUES and not series.left_out


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
def test_encodings(read, encoding):
    series = read("Пост № 5\nРік;Рівень\n;м\n1;4,03\n2;3,5\n3;12\n4;4,125\n", "рівень", encoding)
    assert (series.values, series.unit, reasons(series)) == (VALUES, "м", {3: "a row of units"})


def test_another_encoding_is_named(read):
    assert read("Höhe\n1\n2\n", "Höhe", "cp1252", encoding="cp1252").values == (1, 2)
    with pytest.raises(InputError, match="encoding"):
        read("level\n1\n", encoding="none")


def test_whole_numbers_beside_a_comma_are_two_columns(read):
    assert read("year,level\n1990,364\n1991,380\n").values == (364, 380)
    assert read("level, year\n364,1990\n380,1991\n").values == (364, 380)
    assert read("level\nyear,level\n1990,364\n1991,380\n").values == (364, 380)


def test_ditto_marks_swallow_no_rows(read):
    assert read('level;note\n4,03;ice\n3,5;"\n12;x\n4,125;"\n').values == VALUES


def test_each_row_left_out_has_its_reason(read):
    rows = ["n;level;q", "5s;8s;2n", "1;4,03", "2;", "# gauge moved", "3;3,5", "4;<2", "5;#N/A", "6;-9999", "n;level;q"]
    series = read("\n".join([*rows, "7;12", "8;4,125", "Середнє;5,9", "Source: yearbook"]))
    assert series.values == VALUES
    expected = {
        2: "widths",
        4: "gap",
        5: "comment",
        7: "<2",
        8: "#N/A",
        9: "code",
        10: "heading",
        13: "summary",
        14: "gap",
    }
    assert reasons(series).keys() == expected.keys()
    assert all(expected[row] in reason for row, reason in reasons(series).items())


def test_a_row_of_column_numbers(read):
    assert read("n;year;level\n;;m\n1;2;3\n1;1990;5\n2;1991;6\n").values == (5, 6)


def test_units_typed_beside_values(read):
    assert read("level, m\n1,5\n250 cm\n3 м\n").values == pytest.approx((1.5, 2.5, 3))
    assert read("level_ft\n1\n", "level_ft").unit == "ft"
    with pytest.raises(InputError, match=r"line 3: .*one unit"):
        read("level\n1,5\n250 cm\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("n;level\n1;950\n2;1,400\n", "line 3: '1,400' can be read as 1.4 or as 1400"),
        ("n;level\n1;950.5\n2;1,400\n", "line 3: '1,400'"),
        ("n;level\n1;950,5\n2;1.400\n", "line 3: '1.400'"),
        ("n,level\n1,4,03\n2,3,5\n", "line 2 has 3 fields"),
        ("n,level,note\n1,4,03,\n2,3,5,\n", "line 2 has 4 fields"),
        ("n level q\n1 4.03 7\n2 8\n", "line 3 has 2 fields"),
        ("n,level,level\n1,2,3\n", "2 columns are headed"),
        ("A title\nyear,stage\n,m\n1,2.5\n", "the headings are 'year', 'stage'"),
        ("year,stage\n1990,25\n", "the headings are 'year', 'stage'"),
        ("1,2\n3,4\n", "put that heading above"),
        ("level\nhigh\nlow\n", "holds no numbers"),
        ("", "no column"),
    ],
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_stated_decimal_mark_settles_the_doubt(read):
    text = "n;level\n1;950\n2;1,400\n"
    assert (read(text, decimal=".").values, read(text, decimal=",").values) == ((950, 1400), (950, 1.4))


@settings(max_examples=300)
@given(st.lists(st.sampled_from(["level", "\n", "\n", "1", "400", *'.,,;\t "#-%m\r']), max_size=30).map("".join))
def test_any_text_gives_a_table_or_a_refusal(text):
    with suppress(InputError):
        assert all(read_text_table(text.encode(), "level", None).rows.values())


@pytest.fixture
def workbook(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "data.xlsx") as book:
        book.add_worksheet("Notes").write("A1", "From the yearbook")
        sheet = book.add_worksheet("Дані")
        sheet.write_column("C2", ["Рівень", "м", 4.03, "3,5", None, 12, True])
        sheet.write_column("B2", ["Рік", None, 1, 2, 3, 4, 4, 6, 7, 8])
        sheet.write_formula("C9", "=1/0", None, "#DIV/0!")
        sheet.write_datetime("C10", datetime.date(2024, 5, 1), book.add_format({"num_format": "dd.mm.yyyy"}))
        sheet.write_formula("C11", "=33/8", None, 4.125)
        sheet.write_comment("C4", "checked")
    return path


def check_workbook(path):
    series = read_series(path, "Рівень")
    assert (series.values, series.unit, series.source) == (VALUES, "м", f"{path.name}, Дані")
    expected = {"C3": "units", "C6": "gap", "C8": "logical", "C9": "#DIV/0!", "C10": "date"}
    assert [entry.place for entry in series.left_out] == [f"Дані!{cell}" for cell in expected]
    assert all(why in entry.reason for why, entry in zip(expected.values(), series.left_out, strict=True))


def test_a_workbook(workbook):
    check_workbook(workbook)
    with pytest.raises(InputError, match="the sheets are 'Notes', 'Дані'"):
        read_series(workbook, "Рівень", sheet="Data")


@pytest.mark.parametrize("suffix", [".xls", ".ods"])
def test_other_workbooks_as_libreoffice_saves_them(workbook, office, suffix):  # noqa: F811
    with office.open(workbook) as document:
        document.recalculate()
        path = document.save_as(workbook.with_suffix(suffix))
    check_workbook(path)
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match="damaged"):
        read_series(path, "Рівень")


def test_a_column_on_two_sheets_needs_a_choice(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "data.xlsx") as book:
        for number in (1, 2):
            book.add_worksheet(f"Gauge {number}").write_column("A1", ["level", number])
    with pytest.raises(InputError, match="--sheet"):
        read_series(path, "level")
    assert read_series(path, "level", sheet="gauge 2").values == (2,)


def test_an_ods_cell_repeated_past_the_limit(tmp_path):
    cell = '<table:table-cell table:number-columns-repeated="16384" office:value-type="float" office:value="1"/>'
    with zipfile.ZipFile(path := tmp_path / "data.ods", "w") as archive:
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f'<table:table-row table:number-rows-repeated="1048576">{cell}</table:table-row>'
        )
    with pytest.raises(InputError, match="too many filled cells"):
        read_series(path, "level")


def test_a_selected_block():
    block = [["Gauge"], ["Рівень"], ["(м)"], [4.03], ["3,5"], [None], [ErrorValue("#N/A")], [12], [4.125]]
    series = series_from_cells(block, area=Area("Data", 9, 1, 17, 1))
    assert (series.name, series.unit, series.values, series.source) == ("Рівень", "м", VALUES, "Data!B10:B18")
    assert [entry.place for entry in series.left_out] == ["Data!B12", "Data!B16"]
    assert series_from_cells([VALUES]).values == series_from_cells([["a", value] for value in VALUES]).values == VALUES


def test_a_block_of_several_columns_needs_a_choice():
    block = [["year", "level"], *enumerate(VALUES)]
    assert series_from_cells(block, "level").values == VALUES
    with pytest.raises(InputError, match="select just one"):
        series_from_cells(block)


def test_a_second_table_is_not_read_as_more_of_the_first(read):
    series = read("year;level\n1;4,03\n2;3,5\n\nyear;flow\n1;4,5\n\nyear;level\n3;12\n4;4,125\n")
    assert series.values == VALUES
    assert reasons(series)[6] == "part of another table, headed 'flow'"


def test_a_summary_of_several_words_is_left_out_among_years_but_not_among_names(read):
    years = "year;level\n1;4,03\n2;3,5\n3;12\n4;4,125\nСереднє за період;5,9\nTotal years;4\n"
    assert read(years).values == VALUES
    assert read("site;level\nKaniv;4,03\nСередній Дніпро;3,5\nKyiv;12\nMax Lake;4,125\n").values == VALUES


@pytest.mark.parametrize("separator", ["\t", ";"])
def test_row_numbers_without_a_heading_do_not_shift_the_column(read, separator):
    with pytest.raises(InputError, match="3 fields and the heading has 2"):
        read("year level\n1 1990 4.03\n2 1991 3.5\n".replace(" ", separator))


def test_an_empty_column_is_called_empty(read):
    with pytest.raises(InputError, match="holds no numbers"):
        read("year,level\n1990,\n1991,\n")
