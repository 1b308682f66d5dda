import datetime
import io
import zipfile

from tests.formats.helpers import LINKS, capacities, notes, volumes, workbook

HEADER = ["source", "target", "capacity"]
ROWS = [HEADER, ["a", "b", 10], ["b", "c", 20], ["c", "a", 30]]


def test_a_sheet_equals_the_same_csv(reading):
    content = workbook(Notes=[["read me"]], Data=[["Backbone"], [], *([None, *row] for row in ROWS)])
    assert reading(content).network == reading(LINKS).network


def test_one_workbook_can_hold_the_whole_network(reading):
    matrix = [[None, "a", "b"], ["a", None, 4], ["b", 5, None]]
    result = reading(
        workbook(
            Traffic=matrix,
            Distances=matrix,
            Links=ROWS,
            Sites=[["id", "x", "y"], ["a", 1, 2], ["b"], ["c"]],
            Groups=[["id", "link", "capacity"], ["g", "c1+", 7], ["g", "c3-"]],
        )
    )
    assert volumes(result) == {("a", "b"): 4, ("b", "a"): 5}
    assert result.network.vertices[0].y == 2
    assert (result.network.groups[0].links, result.network.groups[0].capacity) == (("c1+", "c3-"), 7)
    assert "Sheets left out: 'Distances'" in notes(result)


def test_a_workbook_of_demands_has_a_matrix_for_each_sheet(reading):
    hours = {f"Hour {hour}": [["from", "to", "volume"], ["a", "b", hour]] for hour in (8, 20)}
    assert [matrix.id for matrix in reading(LINKS, workbook(**hours)).network.matrices] == ["Hour 20"]


def test_among_several_sheets_of_links_one_must_be_chosen(reading, refusal):
    content = workbook(Today=ROWS, Planned=ROWS[:2])
    assert "--sheet" in refusal(content)
    assert len(reading(content, sheet="Planned").network.links) == 2


def test_cells_are_read_as_they_are_shown(reading):
    def style(book):
        book["Links"]["A2"].number_format = "000"
        book["Links"]["C2"].number_format = '0.0 "Gbit/s"'

    assert capacities(reading(workbook(style, Links=[HEADER, [7, 12.0, 1.125]])))[0] == ("007", "12", 1125)


def test_dates_errors_and_uncalculated_formulas_are_not_values(refusal):
    rows = [HEADER, [datetime.date(2024, 3, 1), "b", 1], ["#REF!", "b", 1], ["a", "b", "=2*5"]]
    lines = refusal(workbook(Links=rows), default_capacity=1).splitlines()
    assert "sheet 'Links', row 2" in lines[0] and "the date 2024-03-01" in lines[0]
    assert "#REF!" in lines[1]
    assert "a formula with no result" in lines[2]


def test_entities_in_a_workbook_are_not_expanded(refusal):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(Links=ROWS))) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            entity = b'<!DOCTYPE w [<!ENTITY e "10">]>' if "sheet1" in name else b""
            new.writestr(name, entity + old.read(name).replace(b"<v>10<", b"<v>&e;<"))
    assert "not a readable xlsx workbook" in refusal(packed.getvalue())


def test_a_workbook_is_measured_unpacked(refusal, monkeypatch):
    content = workbook(Links=ROWS)
    monkeypatch.setattr("r3graph.formats.syntax.workbooks.MAX_BYTES", len(content))
    assert "unpacked, it is larger than the limit" in refusal(content)
