"""From a file to its text: the one place that knows about sizes, encodings and line ends."""

import codecs
import logging
import os
import re
import sys
import unicodedata
from pathlib import Path

from ..checks import MAX_FILE_BYTES
from ..errors import InputError

log = logging.getLogger(__name__)

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def read_bytes(path: Path | None) -> bytes:
    """A file's contents, or standard input's."""
    try:
        if path is None:
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        else:
            with path.open("rb") as file:
                too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
                data = bytes(MAX_FILE_BYTES + 1) if too_large else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path or 'standard input'}: {error.strerror}.") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            f"{path or 'Standard input'} is past the limit of {MAX_FILE_BYTES >> 20} MB."
        )
    return data


def decode(data: bytes, name: str, encoding: str | None) -> str:
    """Text with Unix line ends, composed accents, and no code fence or colour codes."""
    encoding = next((kind for mark, kind in _MARKS.items() if data.startswith(mark)), encoding)
    start = data[:400]
    if encoding is None and 4 * start.count(0) > len(start):
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{name} is not {encoding} text ({error}).") from None
        text = _guessed(data, name)
    text = re.sub(r"\x1b\[[0-9;]*m|\0+(?![0-9\0])|\x1a\Z", "", text)
    if re.search(r"[\x00-\x08\x0e-\x1a\ud800-\udfff]", text):
        raise InputError(f"{name} is not a text, xlsx or .npy file: it holds control characters.")
    text = unicodedata.normalize("NFC", re.sub("\r\n?|[\x85\u2028]", "\n", text))
    return re.sub(r"(?m)^```\w*[ \t]*$", "", text)


def _guessed(data: bytes, name: str) -> str:
    """Digits and separators are the same in all likely code pages; only names can go wrong."""
    text, reading = data.decode("utf-8", "replace"), "UTF-8 with stray bytes"
    stray = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - stray <= stray:
        text, reading = data.decode("cp1252", "replace"), "cp1252"
    log.warning(
        "%s is not valid UTF-8, and is read as %s. If names look wrong, give --encoding.",
        name,
        reading,
    )
    return text
