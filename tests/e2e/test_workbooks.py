"""Workbooks as openpyxl, XlsxWriter and LibreOffice write them.

The saved ones come from `soffice --convert-to xlsx libreoffice.csv`, and the same for xls.
"""
import datetime
import shutil
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from conftest import run_eagl
from fits import named
from formats import DATA, SAVED, check_fit, refusal, run_fit
from results_file import read_table
from test_applications import PORTFOLIO, monthly_returns, run_on

ROWS = [list(DATA), *DATA.to_numpy().tolist()]


def workbook(file, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file


@pytest.mark.parametrize("rows", [
    [["Scores, first wave"], [], *ROWS[:9], [], *ROWS[9:], [], ["Source: our own survey"]],
    [[], [], *([None, None, *row] for row in ROWS)],
    [[f" {cell}" if i % 2 else cell for cell in row] for i, row in enumerate(ROWS)],
    [[str(cell).replace(".", ",") if i % 2 else cell for cell in row]
     for i, row in enumerate(ROWS)],
    [["when", *ROWS[0]], *([datetime.date(2024, 1, 1 + 7 * i % 31), *row]
                           for i, row in enumerate(ROWS[1:]))],
    [["who", *ROWS[0]], *([f'"{i}"\tof\nus', *row] for i, row in enumerate(ROWS[1:])),
     ["Total", "=SUM(B2:B31)", "=SUM(C2:C31)", "=SUM(D2:D31)"]],
    [*ROWS, [1, None, 2], [1, "#N/A", 2]],
], ids=["title", "margins", "text", "commas", "dates", "totals", "missing"])
def test_a_workbook_as_people_keep_it_gives_the_clean_result(tmp_path, rows):
    check_fit(workbook(tmp_path / "book", data=rows))


def test_inline_strings_are_read(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(ROWS):
            sheet.write_row(i, 0, row)
    check_fit(tmp_path / "book.xlsx")


@pytest.mark.parametrize("old, new, in_references", [
    ("xl/", "", True), ("workbook.xml", "book2.xml", True), ("xl/", "tables/all/", True),
    ("sharedStrings", "SharedStrings", False), ("styles", "Styles", False),
    ("xl/w", "XL/W", False)])
def test_the_parts_of_a_workbook_are_found_in_any_place_and_case(tmp_path, old, new, in_references):
    dated = DATA.assign(when=pd.Timestamp("2024-01-01") + pd.to_timedelta(DATA.index % 7, "D"))
    dated.to_excel(tmp_path / "usual.xlsx", engine="xlsxwriter", index=False)
    with zipfile.ZipFile(tmp_path / "usual.xlsx") as usual:
        with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as moved:
            for name in usual.namelist():
                part = usual.read(name).decode()
                moved.writestr(name.replace(old, new),
                               part.replace(old, new) if in_references else part)
    assert "as dates: 'when'" in check_fit(tmp_path / "book.xlsx")


def test_a_text_document_is_not_taken_for_a_workbook(tmp_path):
    with zipfile.ZipFile(tmp_path / "x.docx", "w") as document:
        document.writestr("_rels/.rels", '<r Type="/officeDocument" Target="word/document.xml"/>')
        document.writestr("word/document.xml", "<document/>")
    assert "a text document" in refusal(tmp_path / "x.docx")


@pytest.mark.parametrize("label", [None, "Ergebnis"])
def test_the_declared_totals_of_each_table_on_a_sheet_are_left_out(tmp_path, label):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        for top, table in [(1, DATA), (35, DATA ** 3)]:
            columns = [{"header": name, "total_function": "sum", "total_value": table[name].sum()}
                       for name in table]
            if label:
                columns.insert(0, {"header": "who", "total_string": label})
                table = table.assign(who=[f"p{i}" for i in range(30)])[["who", *DATA]]
            sheet.add_table(top, 1, top + 31, len(columns), {
                "data": table.to_numpy().tolist(), "columns": columns, "total_row": True})
    assert "totals that the workbook declares for 2 tables" in check_fit(tmp_path / "book.xlsx")
    check_fit(tmp_path / "book.xlsx", DATA ** 3, "--table", 2)


def test_the_merged_index_of_pandas_labels_every_row(tmp_path):
    data = DATA.assign(pair=DATA.index // 2, arm=["u", "v"] * 15)
    data.set_index(["pair", "arm"]).to_excel(tmp_path / "book.xlsx")
    data.to_csv(tmp_path / "twin.csv", index=False)
    ours, twin = (run_fit(tmp_path / name, "--fold-by", "pair")[0] / "precision.csv"
                  for name in ("book.xlsx", "twin.csv"))
    assert ours.read_text() == twin.read_text()


def test_merged_titles_headers_and_wide_columns_give_the_clean_result(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Scores of the first wave"], ["x1", None, "Later items"], [None, None, "x2", "x3"],
                *([a, None, b, c] for a, b, c in ROWS[1:]), ["Source: our own survey"]]:
        book.active.append(row)
    for cells in ["A1:D1", "A2:B3", "C2:D2", "A34:D34", *(f"A{i}:B{i}" for i in range(4, 34))]:
        book.active.merge_cells(cells)
    book.save(tmp_path / "book.xlsx")
    check_fit(tmp_path / "book.xlsx")


def test_formulas_give_the_values_that_libreoffice_stored(tmp_path):
    typed = pd.read_csv(SAVED / "libreoffice.csv", skiprows=2)[:-1].dropna()
    expected = typed[["x1", "x2"]].astype(float).eval("x3 = x1 * x2 / 8")
    shutil.copy(SAVED / "libreoffice.xlsx", tmp_path)
    assert "as dates: 'day'" in check_fit(tmp_path / "libreoffice.xlsx", expected)


@pytest.mark.parametrize("engine", ["openpyxl", "xlsxwriter"])
def test_a_formula_that_was_never_worked_out_is_refused(tmp_path, engine):
    DATA.assign(x4="=A2*B2").to_excel(tmp_path / "book.xlsx", engine=engine, index=False)
    assert "cell D2 of the sheet 'Sheet1' has a formula" in refusal(tmp_path / "book.xlsx")


def test_the_first_sheet_with_numbers_is_read_unless_another_is_named(tmp_path):
    other = named(DATA.to_numpy() ** 3)
    file = workbook(tmp_path / "book.xlsx", About=[["Our survey"]], First=ROWS,
                    Second=[list(other), *other.to_numpy().tolist()])
    assert "sheet 'First', and not 'About' and 'Second'; try --sheet" in check_fit(file)
    check_fit(file, other, "--sheet", "Second")
    assert "did you mean 'Second'" in refusal(file, "--sheet", "second")


def test_an_ambiguous_number_in_text_is_settled_by_the_flag_named(tmp_path):
    file = workbook(tmp_path / "book.xlsx", data=[*ROWS, [1, "1,125", 2]])
    assert "in the cell B32" in refusal(file) and "--decimal comma" in refusal(file)
    check_fit(file, pd.concat([DATA, pd.DataFrame([[1, 1.125, 2]], columns=list(DATA))]),
              "--decimal", "comma")


def test_groups_and_weights_may_be_workbooks(tmp_path):
    file = workbook(tmp_path / "book.xlsx", data=ROWS)
    groups = workbook(tmp_path / "groups.xlsx",
                      a=[["Scales"], ["x1", "u"], ["x2", "u"], ["x3", "v"]])
    weights = workbook(tmp_path / "weights.xlsx", a=[
        [None, *DATA], ["x1", None, "inf", 0], ["x2", "inf", None, 0], ["x3", 0, 0]])
    out, _ = run_fit(file, "--gamma", 0.1, "--groups", groups, "--weights", weights)
    assert list(read_table(out, "variables").group) == ["u", "u", "v"]
    edges = pd.read_csv(out / "edges.csv")
    assert set(edges["from"] + edges["to"]) == {"x1x3", "x2x3"}


def test_a_study_names_its_sheet_by_a_key(tmp_path):
    run_on(tmp_path / "clean", PORTFOLIO, monthly_returns())
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        DATA.to_excel(book, sheet_name="other")
        monthly_returns().to_excel(book, sheet_name="returns", index=False)
    (tmp_path / "study.toml").write_text(
        'sheet = "returns"\n' + PORTFOLIO.replace("data.csv", "book.xlsx"))
    run_eagl("run", tmp_path / "study.toml", "--out", tmp_path / "out")
    assert list(read_table(tmp_path / "out", "results")["return"]) == pytest.approx(
        list(read_table(tmp_path / "clean/out", "results")["return"]))
