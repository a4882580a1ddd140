"""`gapseoa fetch`, against a server on loopback."""

import functools
import http.server
import shutil
import socket
import threading
import zipfile

import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.formats.catalog import fetch, lookup


@pytest.fixture
def served(tmp_path, monkeypatch):
    """A folder that stands in for the publishers' sites. The user's cache starts empty."""
    folder = tmp_path / "served"
    folder.mkdir()
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        for name, file in ("ORLIB_URL", "flowshop1.txt"), ("VRF_COPY", "copy.zip"):
            monkeypatch.setattr(fetch, name, f"http://127.0.0.1:{server.server_port}/{file}")
        monkeypatch.setattr(lookup, "cache_folder", lambda: tmp_path / "cache")
        monkeypatch.setenv("no_proxy", "*")
        yield folder
        server.shutdown()


def test_orlib(gapseoa, served, data_dir):
    shutil.copy(data_dir / "orlib" / "flowshop1.txt", served)
    assert gapseoa("fetch", "orlib", "--json").json["instances"] == 31
    assert gp.read("Rec05").best_known == 1242


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "Cannot download"),
        ("<html>Please log in</html>", "holds 0 of the orlib instances"),
        (" instance car1\n +++++\n Carlier\n 1 2\n 0 5 1 6\n", "car1 differs"),
    ],
)
def test_a_wrong_file_is_not_kept(gapseoa, served, text, message):
    if text:
        (served / "flowshop1.txt").write_text(text)
    outcome = gapseoa("fetch", "orlib")
    assert (outcome.code, message in outcome.err) == (2, True)
    assert not lookup.data_cache().exists()


def test_offline(gapseoa, served):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        outcome = gapseoa("fetch", "orlib", f"http://127.0.0.1:{closed.getsockname()[1]}/x")
    assert (outcome.code, "gapseoa fetch orlib FILE" in outcome.err) == (2, True)


def test_vrf_from_the_copy_of_its_site(gapseoa, served, data_dir, caplog):
    with zipfile.ZipFile(served / "copy.zip", "w") as archive:
        for name in "VFR10_15_1_Gap.txt", "VFR10_20_1_Gap.txt":
            archive.write(data_dir / "vrf" / name, f"dogs-pfsp-a483d93/insts/Small/{name}")
            archive.writestr(f"dogs-pfsp-a483d93/solutions/{name}", "3 1 2")
            assert gp.read(data_dir / "vrf" / name).jobs == 10
    assert "more machines" not in caplog.text
    assert gapseoa("fetch", "vrf", "--json").json["instances"] == 2
    assert gp.read("VFR10_15_1").machines == 15


def test_vrf_archive(gapseoa, served, data_dir):
    assert fetch.VRF_PAGE in gapseoa("fetch", "vrf").err
    with zipfile.ZipFile(served / "vrf.zip", "w") as archive:
        archive.write(data_dir / "vrf" / "VFR10_5_1_Gap.txt", "../../Small/VFR10_5_1_Gap.txt")
        archive.write(data_dir / "vrf" / "VFR10_5_2_Gap.txt", "Small/VFR10_5_2_Gap.txt")
        archive.writestr("readme.txt", "hello")
    fields = gapseoa("fetch", "vrf", served / "vrf.zip", "--json").json
    assert fields["instances"] == 2
    assert gp.read("VFR10_5_1").best_known == 695
    with zipfile.ZipFile(served / "wrong.zip", "w") as archive:
        archive.write(data_dir / "vrf" / "VFR10_5_2_Gap.txt", "VFR10_5_9_Gap.txt")
    assert "VFR10_5_9 differs" in gapseoa("fetch", "vrf", served / "wrong.zip").err
    (served / "vrf.7z").write_text("7z")
    assert "Unpack it yourself" in gapseoa("fetch", "vrf", served / "vrf.7z").err
