import codecs
import gzip
import io
import json
import os
import sys
import tracemalloc

import pytest

from routestream.text import BadInput, decode_text, read_lines, read_messages, read_text
from routestream_schemas import decode

TEXT = "Größe – “5 €”\n\nsecond\n"  # noqa: RUF001
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.fixture
def file(tmp_path):
    return tmp_path / "day.txt"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_way_to_save_a_file_gives_the_same_text(file, encoding, line_end):
    file.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(file) == TEXT
    assert list(read_lines(file)) == [(1, TEXT.splitlines()[0]), (3, "second")]


def test_a_guessed_code_page_is_announced(file, capsys):
    file.write_bytes(TEXT.encode("cp1252"))
    read_text(file)
    assert "read as Windows-1252" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "encoding"), [("Москва", "cp1251"), ("Wrocław", "cp1250"), ("東京都港区", "cp932")]
)
def test_another_code_page_is_not_guessed_but_can_be_named(text, encoding):
    data = f"city\n{text}".encode(encoding)
    with pytest.raises(BadInput, match="day line 2 is neither UTF-8 nor Windows-1252"):
        decode_text(data, "day")
    assert decode_text(data, "day", encoding=encoding) == f"city\n{text}"


def test_one_stray_byte_does_not_garble_a_utf8_file():
    with pytest.raises(BadInput, match="line 2"):
        decode_text("Café\n".encode() + b"\xe9", "day")


def test_joined_files_and_a_bad_line_cost_nothing_else(file):
    file.write_bytes(b"a\n" + codecs.BOM_UTF8 + b"b\n\x81\nc\xe2\x80\xa8d\n\x1a")
    assert list(read_lines(file)) == [(1, "a"), (2, "b"), (3, "\udc81"), (4, "c\u2028d")]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gzip.compress(b"a", mtime=0), "gzip"),
        (b"PK\x03\x04rest", "workbook"),
        ("text".encode("utf-16")[:-1], "not valid utf-16"),
        (None, "no such file"),
    ],
)
@pytest.mark.parametrize("read", [read_text, lambda path: list(read_lines(path))])
def test_an_unreadable_file_is_named_with_the_cause(file, data, cause, read):
    if data is not None:
        file.write_bytes(data)
    with pytest.raises(BadInput, match=f"day.txt.*{cause}"):
        read(file)


def test_a_line_on_a_pipe_comes_before_the_pipe_closes(monkeypatch):
    source, sink = os.pipe()
    with open(source, "rb") as stdin, open(sink, "wb", buffering=0) as producer:
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(stdin))
        producer.write(b"first\n")
        assert next(read_lines("-")) == (1, "first")


MESSAGES = [{"a": 'x"],{\\', "b": [1, {"c": []}]}, {"d": "é"}]


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("\n".join(map(json.dumps, MESSAGES)), [1, 2]),
        (json.dumps(MESSAGES), [1, 2]),
        (json.dumps(MESSAGES, indent=1), [2, 11]),
        ("\n".join(json.dumps(each, indent=1) for each in MESSAGES), [1, 10]),
        ("\n\n" + "\n".join(json.dumps([each]) for each in MESSAGES), [3, 4]),
    ],
)
def test_messages_come_as_lines_in_arrays_or_indented(file, text, numbers):
    file.write_text(text)
    read = [(number, json.loads(message)) for number, message in read_messages(file)]
    assert read == list(zip(numbers, MESSAGES, strict=True))


@pytest.mark.parametrize("shift", ["", " "])
def test_an_array_on_one_line_may_be_longer_than_a_message(file, shift):
    messages = [{"a": '"' * 100_000}] * 4  # so that a piece ends inside an escape
    file.write_text(shift + json.dumps(messages))
    assert [json.loads(text) for _, text in read_messages(file)] == messages


@pytest.mark.parametrize("form", ['{"a": "%s"}\n{"b": 1}', '[{"a": "%s"}, {"b": 1}]'])
def test_an_overlong_message_is_refused_without_being_held(file, form):
    file.write_text(form % ("x" * 20_000_000))
    tracemalloc.start()
    (_, long), (_, short) = read_messages(file)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (decode(long).reason, short) == ("too_large", '{"b": 1}')
    assert peak < 8_000_000
