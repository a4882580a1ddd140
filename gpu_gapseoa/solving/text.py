"""From bytes to text: the one place that knows about encodings and line ends."""

import json
import logging
import math
import re
import unicodedata

from ..dynamic import Json
from ..errors import InputError

log = logging.getLogger(__name__)

# Without such a list, the guess garbles most short files.
ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252"]
# Nearly any bytes are valid in these, so they count only where a file starts with zeros in it.
UNMARKED = ["utf_16", "utf_32", "utf_16_le", "utf_16_be"]
_PLAIN_ASCII = b"\t\n" + bytes(range(32, 127)).replace(b"`", b"")


def decode(data: bytes, name: str, encoding: str | None) -> str:
    """Text with Unix line ends, composed accents, and no code fence or colour codes."""
    if encoding is None and not data.translate(None, _PLAIN_ASCII):
        return data.decode()  # The rest takes seconds on a large file.
    from charset_normalizer import from_bytes

    given = [encoding.lower().removesuffix("-sig")] if encoding else None
    tried = given or (UNMARKED if data[:8].count(0) > 1 else ENCODINGS)
    # A table of numbers looks like noise to the library, and UTF-8 at times like cp1252.
    matches = from_bytes(data, cp_isolation=tried, threshold=math.inf)
    match = min(matches, key=lambda one: one.encoding == "cp1252", default=None)
    text = re.sub(r"\x1b\[[0-9;]*m|\0+(?![0-9\0])|\x1a\Z", "", str(match))
    if match is None or re.search(r"[\x00-\x08\x0e-\x1a]", text):
        kinds = encoding or "UTF-8, UTF-16, UTF-32 or cp1252"
        raise InputError(f"{name} is no text in {kinds}. --encoding names another code page.")
    if match.encoding == "cp1252" and encoding is None:
        log.warning("%s is read as cp1252. If names look wrong, give --encoding.", name)
    text = unicodedata.normalize("NFC", re.sub("\r\n?|[\x85\u2028]", "\n", text))
    return re.sub(r"(?m)^```\w*[ \t]*$", "", text)


def parse_json(text: str, name: str) -> Json:
    """Refuses a key that stands twice, since one of its values would be lost."""

    def once_each(items: list[tuple[str, Json]]) -> dict[str, Json]:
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
