"""Users' text files, as editors, spreadsheets and Windows save them."""

from routestream.text.errors import BadInput
from routestream.text.files import decode_text, name_of, read_bytes, read_lines, read_text
from routestream.text.messages import read_messages

__all__ = [
    "BadInput",
    "decode_text",
    "name_of",
    "read_bytes",
    "read_lines",
    "read_messages",
    "read_text",
]
