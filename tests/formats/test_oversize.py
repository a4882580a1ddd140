"""Input past the limits is refused before it is parsed. benchmarks/large.py has the seconds."""

import gzip
import json

import numpy as np
import pytest

import gpu_gapseoa as gp

from helpers import ROOT, lines, repacked, workbook

ROWS = np.random.default_rng(0).integers(1, 100, (60_000, 5)).tolist()
SMALL = workbook(s=[["a", "b"], [1, 2]])
FAR_CELL = b'<row r="60000"><c r="ALL60000"><v>1</v></c></row></sheetData>'
OVERSIZE = {
    "rows": lambda: lines(ROWS, ","),
    "named rows": lambda: lines(([f"j{n}", *row] for n, row in enumerate(ROWS)), ";"),
    "operations": lambda: lines(((n // 3, n % 3, 7) for n in range(90_000)), ","),
    "columns": lambda: ("7," * 2000 + "7\n") * 2000,
    "lists": lambda: json.dumps(ROWS * 3),
    "values": lambda: json.dumps([[1] * 600] * 10_000),
    "records": lambda: json.dumps([dict(zip("abcde", row, strict=True)) for row in ROWS]),
    "a bomb": lambda: gzip.compress(bytes(65 * 2**20), 1),
    "a far cell": lambda: repacked(SMALL, lambda xml: xml.replace(b"</sheetData>", FAR_CELL)),
    "repeated cells": lambda: repacked(
        (ROOT / "tests/fixtures/inputs/plan.ods").read_bytes(),
        lambda xml: xml.replace(
            b'repeated="1024"', b'repeated="60" office:value-type="float" office:value="1"'
        ),
        "content",
    ),
}


@pytest.mark.parametrize("kind", OVERSIZE)
def test_refused_unparsed(read, monkeypatch, kind):
    for parser in "contents.decode", "cells.workbook._cells":
        monkeypatch.setattr(
            f"gpu_gapseoa.formats.reading.{parser}", lambda *_: pytest.fail("parsed")
        )
    with pytest.raises(gp.InputError, match="past the limit"):
        read(OVERSIZE[kind]())


@pytest.mark.slow
def test_many_rows_that_are_no_jobs_are_let_in(read):
    operations = [
        (job, machine, 10 + (job * machine) % 89) for job in range(3000) for machine in range(20)
    ]
    for rows in operations, sorted(operations, key=lambda row: row[1]):
        assert read("job,machine,time\n" + lines(rows, ",")).times.shape == (3000, 20)
    setups = lines(np.tile(11 - 11 * np.eye(30, dtype=int), (450, 1)))
    assert read("30 450\n" + lines([[5] * 450] * 30) + setups).setups.shape == (450, 30, 30)


def test_jobs_with_unlike_keys_are_refused_before_their_table_is_built(read, monkeypatch):
    monkeypatch.delattr("gpu_gapseoa.formats.reading.values.named._sheet")
    times = {f"J{n}": {f"x{n}": 1} for n in range(5000)}
    with pytest.raises(gp.InputError, match="25,000,000 cells are past the limit"):
        read(json.dumps({"jobs": 5000, "p": times}))
