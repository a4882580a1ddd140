import pytest

import gpu_gapseoa as gp


@pytest.fixture
def read(tmp_path):
    def read(content, member="", **options):
        path = tmp_path / "shop.dat"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return gp.read(f"{path}{member}", **options)

    return read
