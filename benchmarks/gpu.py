"""A GPU against this machine's CPU: generations and quality. It needs a CUDA device.

`gapseoa doctor` times the single operators.

python benchmarks/gpu.py
"""

import sys
from statistics import fmean

import gpu_gapseoa as gp
from gpu_gapseoa.backends import choose_backend

from common import print_row


def penguin_generations_per_second(shop, algorithm, population, backend):
    options = {"algorithm": algorithm, "population": population, "backend": backend, "seed": 1}
    if algorithm == "ga-pseoa-plus":
        options["params"] = {"beam_effort": 0, "dives": 1}
    result = gp.solve(shop, generations=3, **options)
    return result.generations * population / result.seconds, result.order


def main(populations=(1_000, 10_000, 100_000), seconds=5.0):
    cuda, cpu, shop = choose_backend("cuda"), choose_backend("cpu"), gp.read("ta051")
    print(f"{cuda.hardware} against {cpu.hardware}, {cpu.threads} threads")
    print_row("ta051", "population", "GPU per second", "CPU per second", "ratio", rule=True)
    for population in populations:
        rates = {}
        for algorithm in "ga-pseoa", "ga-pseoa-plus":
            runs = (
                penguin_generations_per_second(shop, algorithm, population, b)
                for b in ("cuda", "cpu")
            )
            rates[algorithm], orders = zip(*runs, strict=True)
            assert orders[0] == orders[1], "the backends disagree"
        for name, (on_gpu, on_cpu) in rates.items():
            print_row(
                name, population, f"{on_gpu:,.0f}", f"{on_cpu:,.0f}", f"{on_gpu / on_cpu:.1f}"
            )
    for name in "ta051", "ta081", "ta111":
        for backend in "cuda", "cpu":
            gaps = [
                gp.solve(gp.read(name), time_limit=seconds, seed=s, backend=backend).gap
                for s in (1, 2, 3)
            ]
            print(f"{name}, {seconds:g} s on {backend}: mean gap {fmean(gaps):.2f}%")


if __name__ == "__main__":
    try:
        main()
    except gp.BackendError as error:
        sys.exit(str(error))
