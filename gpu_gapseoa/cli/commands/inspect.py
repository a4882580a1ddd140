"""`gapseoa inspect`."""

from .. import options
from ..groups import Reading, given
from ..output import print_json, printable


def inspect(
    instance: options.InstanceArgument, *, reading: Reading, json: options.Json = False
) -> None:
    """Show how a file is read, and what is left out, without solving."""
    from ...errors import InputError
    from ...formats.inspection import as_text, inspection
    from ...formats.shops import reading_of, source_for

    flags = given(reading)
    data_dir = flags.pop("data_dir", None)
    source, found, refusal = source_for(instance, flags), None, None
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
