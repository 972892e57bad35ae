"""Zip and gzip, unpacked in memory and within the limit on a file's size."""

import gzip
import io
import zipfile
import zlib

from lambdaopt.files import opening

ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"

_MAX_MEMBERS = 10_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
_UNPACKED = "what it unpacks to"


def gunzipped(data: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as opened:
            # Measured first, so that too much is refused without being held.
            size = 0
            while block := opened.read(2**20):
                opening.check_size(size := size + len(block), _UNPACKED)
        return gzip.decompress(data)
    except _DAMAGE:
        raise ValueError("this gzip file is damaged or cut off; fetch it again") from None


def unzipped(data: bytes) -> dict[str, bytes]:
    """The files by name, without the hidden ones that macOS adds."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            opening.check_size(sum(member.file_size for member in members), _UNPACKED)
            if len(members) > _MAX_MEMBERS:
                raise ValueError(f"it holds over {_MAX_MEMBERS:,} files; unpack the one to read")
            return {
                member.filename: _read(archive, member)
                for member in members
                if not member.filename.rpartition("/")[2].startswith("._")
            }
    except _DAMAGE:
        raise ValueError(
            "this zip archive or spreadsheet is damaged or locked; unpack it, or save it as CSV"
        ) from None


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Only deflate stops at the size that a member declares.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("this archive has an unusual compression; unpack it")
    with archive.open(member) as opened:
        return opened.read(member.file_size + 1)
