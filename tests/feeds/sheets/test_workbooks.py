import io
from datetime import date, datetime, time
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook

from routestream.feeds.sheets import VEHICLES
from routestream.text import BadInput
from tests.feeds.sheets.reading import events, imported

PLACED = [["id", "lat", "lon"], ["a", 1, 2]]


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(data := io.BytesIO())
    return data.getvalue()


def test_typed_cells_give_the_same_events_as_csv():
    header = ["id", "lat", "lon", "date", "from", "to", "service", "kg", "Floor"]
    end = datetime.fromisoformat("2026-03-05 10:59:59.999")
    book = workbook(
        Orders=[
            ["Thursday's orders"],
            [],
            header,
            [7, 52.5, 13.4, date(2026, 3, 5), time(9), end, time(0, 10), 1.125, 3],
            [1234, "52,6", "13,5", None, 0.375, 11, 5, 2, None],
        ]
    )
    sheet = book["Orders"]
    sheet["A4"].number_format = "000"
    sheet.merge_cells("D4:D5")
    sheet["XFD1048576"].number_format = "0"
    assert events(saved(book)) == events(
        ",".join(header) + "\n007,52.5,13.4,2026-03-05,9:00,11:00,10,1.125,3"
        "\n1234,52.6,13.5,2026-03-05,9:00,11:00,5,2,"
    )


def test_the_sheet_that_fits_is_found():
    data = saved(workbook(Notes=[["hello"]], Vans=[["van", "payload"], ["v", 9]], Orders=PLACED))
    assert events(data)[0]["request_id"] == "a"
    assert events(data, VEHICLES)[0]["vehicle_id"] == "v"


def test_two_sheets_that_fit_need_a_flag():
    data = saved(workbook(Monday=PLACED, Tuesday=[PLACED[0], ["b", 1, 2]]))
    with pytest.raises(BadInput, match="--sheet"):
        imported(data)
    assert events(data, sheet="tuesday")[0]["request_id"] == "b"
    with pytest.raises(BadInput, match="it has 'Monday', 'Tuesday'"):
        imported(data, sheet="Friday")


@pytest.mark.parametrize(
    ("header", "value", "cause"),
    [("kg", "=1+1", "formula with no result"), ("from", 9.25, "is not a date or time")],
)
def test_a_cell_is_not_guessed(header, value, cause):
    data = saved(workbook(Orders=[[*PLACED[0], header], [*PLACED[1], value]]))
    assert cause in imported(data).faults[0]


def test_a_damaged_or_old_workbook_is_named_as_such():
    with pytest.raises(BadInput, match="not a readable xlsx workbook"):
        imported(saved(workbook(Orders=PLACED))[:500])
    with pytest.raises(BadInput, match="old or encrypted Office file"):
        imported(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")


def test_a_sheets_title_outweighs_its_headers():
    orders = [["id", "lat", "lon", "van", "date", "from", "to"], ["a", 1, 2, "v"]]
    data = saved(workbook(Orders=orders, Vans=[["van", "payload"], ["v", 9]]))
    assert events(data, VEHICLES)[0]["vehicle_id"] == "v"


def test_a_typed_nine_to_five_ends_in_the_afternoon():
    data = saved(workbook(Orders=[[*PLACED[0], "from", "to"], [*PLACED[1], time(9), time(5)]]))
    assert events(data)[0]["delivery"]["windows"][0]["end"] == "2026-03-02T16:00:00Z"


def with_sheet_xml(change):
    """A workbook whose sheet is written as the pieces that `change` makes of its XML."""
    original, data = ZipFile(io.BytesIO(saved(workbook(Orders=PLACED)))), io.BytesIO()
    with ZipFile(data, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name in original.namelist():
            xml = original.read(name)
            with archive.open(name, "w") as part:
                for piece in change(xml) if "sheet1" in name else [xml]:
                    part.write(piece)
    return data.getvalue()


@pytest.mark.parametrize(
    ("change", "limit"),
    [
        (lambda xml: [xml, *[b" " * 2**20] * 129], "128 MiB unpacked"),
        (lambda xml: [xml, *[b"<c/>" * 2**20] * 12], "2,000,000 cells"),
        (lambda xml: [xml.replace(b'r="C2"', b'r="XFD2"')], "1,000 columns"),
    ],
)
def test_a_small_workbook_that_unpacks_to_too_much_is_refused(change, limit):
    with pytest.raises(BadInput, match=f"over the limit of {limit}"):
        imported(with_sheet_xml(change))


def test_a_merge_of_a_whole_sheet_creates_no_cells():
    merge = b'</sheetData><mergeCells><mergeCell ref="D1:XFD1048576"/></mergeCells>'
    assert len(events(with_sheet_xml(lambda xml: [xml.replace(b"</sheetData>", merge)]))) == 1
