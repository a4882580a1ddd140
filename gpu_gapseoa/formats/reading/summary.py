"""What was read, in a form that a person checks at a glance."""

from collections.abc import Sequence

from .decision import Reading
from .request import size_of

MOST_SHOWN = 8


def summary(reading: Reading, file: str) -> str:
    shop = reading.instance
    first = _some([f"{time:.15g}" for time in shop.times[0, : MOST_SHOWN + 1].tolist()], ", ")
    for word, values in ("release", shop.release), ("due", shop.due), ("weight", shop.weights):
        first += "" if values is None else f"; {word} {values[0]:.15g}"
    rules = [] if shop.constraint == "none" else [shop.constraint]
    if shop.setups is not None:
        rules.append("setups by job" if shop.setups.ndim == 2 else "setups by pair of jobs")
    rules += [f"machines {', '.join(map(str, shop.counts))}"] * shop.is_parallel
    rules += [f"{sum(map(len, shop.down.values()))} spans of downtime"] if shop.down else []
    rules += ["times for one piece"] * (shop.quantities is not None)
    left_out = sum(note.startswith("left out") for note in reading.notes)
    lines = {
        "route": _some(shop.machine_names, " > "),
        "first job": f"{shop.job_names[0]}: {first}",
        "rules": "; ".join(rules),
        "left out": f"see the {'note' if left_out == 1 else 'notes'} below"
        if left_out
        else "nothing",
    }
    details = "".join(
        f"\n  {name:<9}  {' '.join(text.split())}" for name, text in lines.items() if text
    )
    return f"Read {file}: {size_of(shop.times).replace(' x ', ', ')}; {reading.layout}.{details}"


def _some(items: Sequence[str], between: str) -> str:
    return between.join([*items[:MOST_SHOWN], *["…"] * (len(items) > MOST_SHOWN)])
