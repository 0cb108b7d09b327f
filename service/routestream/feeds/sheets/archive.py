"""Checks an xlsx file's zip archive against the limits, before any of its XML is parsed."""

import io
import zipfile

from routestream.feeds.sheets.limits import MAX_CELLS, MAX_UNPACKED_BYTES, past_limit

_CHUNK_BYTES = 2**20
_MAX_PARTS = 10_000
_MAX_STYLE_BYTES = 16 * 2**20
_TAGS_PER_CELL = 6  # <c><is><t></t></is></c>


def check_archive(data: bytes, name: str) -> None:
    """Raise BadInput if the workbook would unpack to too much.

    The declared sizes can be trusted: `zipfile` reads no further than a part declares.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if len(parts) > _MAX_PARTS:
            raise past_limit(name, f"{_MAX_PARTS:,} parts in a workbook")
        if (size := sum(part.file_size for part in parts)) > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES >> 20} MiB unpacked (it unpacks to {size >> 20:,} MiB)"
            raise past_limit(name, limit)
        tags = 0
        for part in parts:
            if part.filename.endswith("styles.xml") and part.file_size > _MAX_STYLE_BYTES:
                raise past_limit(name, f"{_MAX_STYLE_BYTES >> 20} MiB of cell styles")
            with archive.open(part) as stream:
                while chunk := stream.read(_CHUNK_BYTES):
                    tags += chunk.count(b"<")
            if tags > _TAGS_PER_CELL * MAX_CELLS:
                raise past_limit(name, f"{MAX_CELLS:,} cells")
