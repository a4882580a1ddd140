"""Who performs a sweep's tasks: this process, or local worker processes."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

from typing_extensions import override

from ...dynamic import Unchecked
from .task import Outcome, Task, failure, halves, perform


class SweepWorkers:
    """This process alone."""

    def __init__(self, backend: str, card_bytes: int | None = None, threads: int = 1) -> None:
        """`card_bytes` is a card's room for a batch, and `threads` are those of an untimed task."""
        self.backend, self.card_bytes, self.threads = backend, card_bytes, threads

    @property
    def on_gpu(self) -> bool:
        """Whether the runs go to a card."""
        return self.card_bytes is not None

    def size(self) -> int:
        """How many tasks can run at a time."""
        return 1

    def outcomes(self, tasks: Iterator[Task]) -> Iterator[tuple[Task, Outcome]]:
        """Each task with its outcome, as they end."""
        return ((task, perform(task)) for task in tasks)

    def close(self) -> None:
        """Ends any work that is left."""


class Pool(SweepWorkers):
    """Only a few tasks are out at a time, which keeps memory flat."""

    def submit(self, task: Task) -> Future[Outcome]:
        """Hands a task to a worker."""
        raise NotImplementedError

    def tasks_at_once(self) -> int:
        """How many are handed out before any has ended."""
        return self.size()

    @override
    def outcomes(self, tasks: Iterator[Task]) -> Iterator[tuple[Task, Outcome]]:
        out: dict[Future[Outcome], Task] = {}
        done: list[tuple[Task, Outcome]] = []
        # A worker that dies takes other tasks with it. These run again, each with no other.
        suspects: list[Task] = []
        is_alone = False
        while True:
            room = self.tasks_at_once()
            if suspects and not out:
                task, is_alone = suspects.pop(0), True
                out[self.submit(task)] = task
            while not (suspects or is_alone) and len(out) < room and (new := next(tasks, None)):
                out[self.submit(new)] = new
            yield from done  # Stored while the workers are busy again.
            if not out:
                return
            done = []
            for future in wait(out, timeout=2, return_when=FIRST_COMPLETED).done:
                task = out.pop(future)
                try:
                    done.append((task, future.result()))
                except Exception as error:
                    self.check_after(error)
                    if is_alone and len(task.seeds) == 1:
                        done.append((task, failure(task, error)))
                    else:
                        suspects += halves(task) if len(task.seeds) > 1 else [task]
                is_alone = False

    def check_after(self, error: Exception) -> None:
        """Raises if a task was lost because no task can run any more."""


class Processes(Pool):
    """One on each core of this machine."""

    def __init__(self, workers: int) -> None:
        super().__init__("cpu")
        self._workers, self._executor = workers, None

    @override
    def size(self) -> int:
        return self._workers

    @override
    def tasks_at_once(self) -> int:
        return self._workers + 1  # So that none waits for this process to hand it the next.

    @override
    def submit(self, task: Task) -> Future[Outcome]:
        # loky needs no `__main__` guard in the user's script, and replaces a broken pool.
        from loky import get_reusable_executor

        executor = self._executor = get_reusable_executor(
            self._workers,
            timeout=30,
            initializer=_follow_parent,
            initargs=(os.getpid(),),
            env={"OPENBLAS_NUM_THREADS": "1", "GAPSEOA_CACHE": os.environ.get("GAPSEOA_CACHE", "")},
        )
        return executor.submit(perform, task)

    @override
    def outcomes(self, tasks: Iterator[Task]) -> Iterator[tuple[Task, Outcome]]:
        yield from super().outcomes(tasks)
        self._executor = None  # Idle workers may serve the next sweep.

    @override
    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)


def _follow_parent(parent: int) -> None:
    """Leaves signals to the parent, and exits when that is killed, so as not to hold a core."""

    def handle_by(handler: Unchecked) -> None:
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, handler)

    # SIG_IGN would pass to the programs that a user's function starts, and may have to stop.
    handle_by(lambda number, frame: None)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.3)
        os._exit(1)

    if os.name == "posix":
        os.register_at_fork(after_in_child=lambda: handle_by(signal.SIG_DFL))
        threading.Thread(target=watch, daemon=True).start()
