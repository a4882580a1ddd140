import pytest

from gpu_gapseoa.backends.cuda import driver


@pytest.fixture(params=["cpu", pytest.param("cuda", marks=pytest.mark.gpu)])
def where(request):
    if request.param == "cuda" and not driver.cards():
        pytest.skip("there is no CUDA device")
    return request.param
