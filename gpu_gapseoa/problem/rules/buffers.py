"""Between two machines a job may wait in a buffer, on the first of them, or not at all."""

import numpy as np

from .base import Rule, longest_path, total_time


class Unlimited(Rule):
    name, file = "none", "buffers"

    def ends(self, ready: np.ndarray, times: np.ndarray, release: int) -> np.ndarray:
        done = times.cumsum()
        # A job is behind by the longest that any of its operations so far has had to wait.
        return done + np.maximum.accumulate(np.maximum(ready - (done - times), release))

    def longest(self, times: np.ndarray) -> float:
        return longest_path(times)


class Blocking(Unlimited):
    name, number = "blocking", 1

    def leaves(self, ends: np.ndarray, times: np.ndarray) -> np.ndarray:
        return np.concatenate([(ends - times)[..., 1:], ends[..., -1:]], axis=-1)

    def longest(self, times: np.ndarray) -> float:
        # A step to a new job leads back by one machine.
        return min(total_time(times), sum(times.shape) * times.max().item())

    def waits_for(self, held: np.ndarray, machine: int) -> tuple[bool, int]:
        if held[machine]:  # The job before leaves when it starts on the next machine.
            return True, min(machine + 1, len(held) - 1)
        return False, machine - 1


class NoWait(Unlimited):
    name, number = "no-wait", 2

    def ends(self, ready: np.ndarray, times: np.ndarray, release: int) -> np.ndarray:
        done = times.cumsum()
        return done + max((ready - (done - times)).max(), release)

    def longest(self, times: np.ndarray) -> float:
        return total_time(times)

    def waits_for(self, held: np.ndarray, machine: int) -> tuple[bool, int]:
        if not held[machine] and held.argmax() > machine:
            return False, machine + 1
        return super().waits_for(held, machine)


RULES = UNLIMITED, BLOCKING, NO_WAIT = Unlimited(), Blocking(), NoWait()
