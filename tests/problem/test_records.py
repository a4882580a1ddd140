"""The orders in instances/records.csv are as good as it says, and beat the catalog."""

import csv

import pytest

import gpu_gapseoa as gp

import reference
from helpers import ROOT

RECORDS = list(csv.DictReader((ROOT / "instances" / "records.csv").read_text().splitlines()))


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record["name"])
def test_record(record, data_dir):
    shop = gp.read(record["name"], data_dir=data_dir)
    order = [int(job) - 1 for job in record["order"].split()]
    assert sorted(order) == list(range(shop.jobs))
    assert reference.evaluate(shop.times.tolist(), order) == int(record["makespan"])
    assert int(record["makespan"]) < shop.best_known
