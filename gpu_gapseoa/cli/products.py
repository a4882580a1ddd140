"""The files that a command writes besides what it prints."""

import io
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from .groups import ReadingFlags

if TYPE_CHECKING:
    from ..problem.instance import Instance
    from ..problem.schedule import Schedule
    from ..solving.result import Result


@dataclass
class Products:
    """The paths that the user gave for them."""

    out: list[Path]
    force: bool
    gantt: Path | None
    convergence: Path | None = None
    front: Path | None = None

    def check(
        self, shop: "Instance", source: str, reading: ReadingFlags, checkpoint: Path | None = None
    ) -> None:
        """Before the search, so that no work is lost to a typing error."""
        from ..formats.writing.export import check_target
        from ..plots.canvas import PICTURE_SUFFIXES
        from ..plots.gantt_page import PAGE_SUFFIX, check_page
        from ..solving.files import check_writable

        inputs = (
            source,
            source.rpartition(":")[0],
            reading.get("down", ""),
            reading.get("progress", ""),
            *reading.get("setups", "").split(","),
        )
        taken = {os.path.realpath(name): "the input" for name in inputs if os.path.isfile(name)}
        for path in filter(None, (*self.out, self.gantt, self.convergence, self.front, checkpoint)):
            if (real := os.path.realpath(path)) in taken:
                raise InputError(f"{path} is also {taken[real]}; name another file.")
            taken[real] = "another output"
        for path in self.out:
            check_target(path, shop, self.force)
        if self.gantt:
            check_writable(self.gantt, (*PICTURE_SUFFIXES, PAGE_SUFFIX))
            check_page(self.gantt, shop)
        for path in filter(None, (self.convergence, self.front)):
            check_writable(path, PICTURE_SUFFIXES)

    def write(self, result: "Result | Schedule") -> None:
        """Each file is replaced in one step."""
        from ..formats.writing.export import write
        from ..plots.canvas import offscreen, save
        from ..plots.convergence import plot_convergence
        from ..plots.front import plot_front
        from ..plots.gantt import gantt_size, plot_gantt, schedule_of
        from ..plots.gantt_page import PAGE_SUFFIX, gantt_page
        from ..solving.files import writing
        from ..solving.result import Result

        for path in self.out:
            write(result, path, overwrite=True)  # `check` has seen what is there.
        pictures = {}
        if self.gantt and self.gantt.suffix.lower() == PAGE_SUFFIX:
            with writing(self.gantt) as draft:
                draft.write_text(gantt_page(schedule_of(result)), "utf-8", newline="")
        elif self.gantt:
            size = gantt_size(schedule_of(result))
            pictures[self.gantt] = plot_gantt(result, offscreen(size))
        if self.convergence and isinstance(result, Result):
            pictures[self.convergence] = plot_convergence(result, offscreen())
        if self.front and isinstance(result, Result):
            pictures[self.front] = plot_front(result, offscreen())
        for path, ax in pictures.items():
            # On a full disk, matplotlib's own writing of a PDF hides the cause.
            save(ax, picture := io.BytesIO(), path.suffix.lower())
            with writing(path) as draft:
                draft.write_bytes(picture.getbuffer())
