"""`gapseoa inspect`."""

from .. import options
from ..groups import ReadingFlags
from ..output import print_json, printable


def inspect(
    instance: options.InstanceArgument, *, reading: ReadingFlags, json: options.JsonOption = False
) -> None:
    """Show how a file is read, and what is left out, without solving."""
    from ...errors import InputError
    from ...formats.inspection import as_text, inspection
    from ...formats.shops import reading_of, source_for

    data_dir = reading.pop("data_dir", None)
    source, found, refusal = source_for(instance, reading), None, None
    try:
        found = reading_of(instance, source, data_dir)
    except InputError as error:
        refusal = error
    seen = inspection(found, source)
    if json:
        print_json(seen | {"error": refusal and str(refusal)})
    else:
        print(printable(as_text(seen)), flush=True)
    if refusal:
        raise refusal
