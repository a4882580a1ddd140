"""The orders in the two files of records are as good as they say, and beat the catalog."""

import csv

import pytest

import gpu_gapseoa as gp

import reference
from helpers import ROOT
from reference_variants import Shop

RECORDS, VARIANT_RECORDS = (
    list(csv.DictReader((ROOT / "instances" / name).read_text().splitlines()))
    for name in ("records.csv", "variant-records.csv")
)


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record["name"])
@pytest.mark.slow
def test_record(record, data_dir):
    shop = gp.read(record["name"], data_dir=data_dir)
    order = [int(job) - 1 for job in record["order"].split()]
    assert sorted(order) == list(range(shop.jobs))
    assert reference.evaluate(shop.times.tolist(), order) == int(record["makespan"])
    assert int(record["makespan"]) < shop.best_known


@pytest.mark.parametrize("record", VARIANT_RECORDS, ids=lambda record: record["name"])
@pytest.mark.slow
def test_record_of_another_objective_or_rule(record, data_dir):
    shop = gp.read(record["name"], data_dir=data_dir, constraint=record["constraint"])
    order, objective = [int(job) - 1 for job in record["order"].split()], record["objective"]
    given = {name: getattr(shop, name) for name in ("times", "setups", "due")}
    lists = {name: values.tolist() for name, values in given.items() if values is not None}
    plain = Shop(**lists, constraint=shop.constraint, objective=objective)
    assert sorted(order) == list(range(shop.jobs))
    assert plain.cost(order) == int(record["value"]) < shop.best_known_for(objective)
