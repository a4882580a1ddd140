"""Taillard, OR-Library and VRF files, and how names find them."""

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.problem import catalog

CAPTION = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
TAILLARD = f"{CAPTION} 3 2 1 0 0\nprocessing times :\n 1 2 3\n 4 5 6\n"
PAIRS = "3 2\r\n 0 1 1 4\r\n 0 2 1 5\r\n 0 3 1 6\r\n"
ORLIB = "".join(f" +++++\n instance {name}\n +++++\n A 3x2 shop\n{PAIRS}" for name in ("car1", "b"))
TIMES = [[1, 4], [2, 5], [3, 6]]


@pytest.mark.parametrize(("text", "member"), [(TAILLARD, ""), (PAIRS, ""), (ORLIB, ":b")])
def test_each_format(tmp_path, text, member):
    (tmp_path / "shop.txt").write_text(text)
    assert gp.read(f"{tmp_path}/shop.txt{member}").times.tolist() == TIMES


def test_several_instances_need_a_name(tmp_path):
    (tmp_path / "all.txt").write_text(ORLIB)
    with pytest.raises(gp.InputError, match=r"car1 .*, b .*as .*all.txt:car1"):
        gp.read(tmp_path / "all.txt")


def test_a_namesake_has_no_best_known_value(tmp_path, monkeypatch, caplog):
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep" / "flowshop1.txt").write_text(ORLIB)
    monkeypatch.setenv("GAPSEOA_DATA", str(tmp_path))
    shop = gp.read("Car01")
    assert (shop.times.tolist(), shop.best_known) == (TIMES, None)
    assert "differs from the published one" in caplog.text


def test_missing_files_and_mistyped_names(tmp_path):
    with pytest.raises(gp.InputError, match="gapseoa fetch orlib"):
        gp.read("car1", data_dir=tmp_path)
    with pytest.raises(gp.InputError, match="Did you mean ta051"):
        gp.read("tz051")


@pytest.mark.slow
def test_published_files(data_dir):
    for name, entry in catalog.entries().items():
        if entry.taillard_seed:
            from_file = gp.read(data_dir / "taillard" / f"{name}.txt")
            assert np.array_equal(from_file.times, gp.read(name).times)
        elif not name.startswith("VFR") or name.endswith(("_1", "_2")):
            assert gp.read(name, data_dir=data_dir).best_known == entry.best_known
    assert gp.read(f"{data_dir}/taillard/tai50_20.txt:ta052").best_known == 3699
    assert gp.read(f"{data_dir}/orlib/flowshop1.txt:Rec05").best_known == 1242


def test_a_catalog_name_is_read_without_a_word(gapseoa):
    assert gapseoa("evaluate", "ta051").err == ""
