"""Reads a page in the first layout that is seen on it."""

from ..request import Draft, Refusal, Sighting, Source
from . import long_form, pairs, sized, table
from .page import Page

# A plain table is what is left.
RECOGNISERS = sized.recognise, long_form.recognise, pairs.recognise, table.recognise
FIRST_ROWS = 8


def read_page(page: Page) -> Draft:
    """By the first recogniser that sees something in it."""
    page.source.first_rows[:] = page.rows[:FIRST_ROWS]
    sighting = next(filter(None, (recognise(page) for recognise in RECOGNISERS)))
    return read_sighting(sighting, page.source)


def read_sighting(sighting: Sighting, source: Source) -> Draft:
    """A refusal then also says what the file was taken for."""
    if sighting.rivals:
        problem = f"it can be read two ways, and may have {sighting.saw}."
        raise source.error(problem, options=sighting.rivals)
    try:
        with source.named_in_errors():
            return sighting.read()
    except Refusal as refusal:
        refusal.understood = refusal.understood or sighting.saw
        raise
