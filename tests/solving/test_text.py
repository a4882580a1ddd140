"""Short files in each of the manual's encodings."""

import pytest

from gpu_gapseoa.solving.text import decode

TEXTS = [
    "job;Schweißen;Prüfen\r\nTür;1,5;2\r\n",
    "É,1\n",
    "job,a\nÆØÅ,1\n",
    "job\tcut\tweld\r\nCafé €\t1\t2\r\n",
    "job,cut (µs)\nA\u00a0B,1\n",
    "é;;;;;;;\r\n;;;;;;;\r\n1;2;;;;;\r\n",
    "1 2\r\n3 4\r\n",
]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_no_name_is_garbled(encoding, caplog):
    for text in TEXTS + ["订单,切割\n门,1\n", "Łódź,1\nщит,2\n"] * (
        encoding in ("utf-8", "utf-16")
    ):
        assert decode(text.encode(encoding), "file", None) == text.replace("\r", "")
        assert decode(text.encode(encoding), "file", encoding) == text.replace("\r", "")
    assert ("read as cp1252" in caplog.text) == (encoding == "cp1252")
