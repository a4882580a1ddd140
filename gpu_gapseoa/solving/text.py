"""From bytes to text: the one place that knows about encodings and line ends."""

import codecs
import json
import logging
import re
import unicodedata
from typing import Any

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
_PLAIN_ASCII = b"\t\n" + bytes(range(32, 127)).replace(b"`", b"")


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
    if text.isascii() and not data.translate(None, _PLAIN_ASCII):
        return text  # The patterns below take seconds on a large file.
    text = re.sub(r"\x1b\[[0-9;]*m|\0+(?![0-9\0])|\x1a\Z", "", text)
    if re.search(r"[\x00-\x08\x0e-\x1a\ud800-\udfff]", text):
        raise InputError(f"{name} is no text, workbook or .npy file: it holds control characters.")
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


def parse_json(text: str, name: str) -> Any:
    def once_each(items: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(items)) < len(items):
            raise InputError(f"{name}: an object has the same key twice.")
        return found

    try:
        return json.loads(text, object_pairs_hook=once_each)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{name}, {where}: this is not valid JSON: {error.msg}.") from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError(
            f"{name}: its JSON is nested too deeply, or has too long a number."
        ) from None
