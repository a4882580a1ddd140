"""The figures of a report as Markdown, and their place in the manual."""

from statistics import fmean

START, END = "<!-- figures: written by benchmarks/gpu.py --table -->", "<!-- end of the figures -->"


def _rows(report, *parts):
    return [row for part in parts for row in report["parts"].get(part, {}).get("rows", [])]


def faults(report):
    """The parts that crashed, and the rows whose check failed. Tests that never end are a fault."""
    found = [
        f"the part `{name}`: {part['ended']}"
        for name, part in report["parts"].items()
        if part["ended"] == "failed" or (name == "tests" and part["ended"] != "finished")
    ]
    failed = (row for row in _rows(report, *report["parts"]) if row.get("passed") is False)
    return found + [row.get("check") or f"{row['run']}: the answers differ" for row in failed]


def is_a_rehearsal(report):
    return report["small"] or "simulated" in report["card"].lower()


def markdown(report):
    heading = (
        f"Measured on {report['card']}, with {report['multiprocessors']} multiprocessors, beside "
        f"{report['cores']} cores of {report['cpu']}. {report['software']}."
    )
    if is_a_rehearsal(report):
        heading = f"**A rehearsal on {report['card']}: these figures are no GPU's speed.**"
    cut = [name for name, part in report["parts"].items() if part["ended"] != "finished"]
    notes = [f"Cut short: {', '.join(cut)}."] * bool(cut)
    notes += [f"**Failed: {'; '.join(faults(report))}.**"] * bool(faults(report))
    tables = (table(report) for table in (_checks, _kernels, _runs, _gaps))
    return "\n\n".join([heading, *notes, *filter(None, tables)])


def publish(report, page):
    """Gives a complaint, if the figures must stay out of the manual."""
    print(markdown(report))
    if is_a_rehearsal(report):
        return f"{page.name} is left as it is, since this was a rehearsal."
    before, _, rest = page.read_text("utf-8").partition(START)
    page.write_text(f"{before}{START}\n\n{markdown(report)}\n\n{rest[rest.index(END) :]}", "utf-8")
    print(f"\n{page.name} has these figures. Revise any page that says that no GPU has run.")


def _table(headings, rows, labels):
    rule = ["---"] * labels + ["--:"] * (len(headings) - labels)
    return rows and "\n".join(f"| {' | '.join(map(str, row))} |" for row in [headings, rule, *rows])


def _number(value):
    """To three figures."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def _checks(report):
    rows = [(row["check"], row["outcome"]) for row in _rows(report, "tests", "sanitizer")]
    return _table(("check", "outcome"), rows, 2)


def _kernels(report):
    rows, sizes = [], []
    for row in _rows(report, "kernels"):
        sizes, rates = list(row["card"]), list(row["card"].values())
        cells = [row["kernel"], row["shop"], row["unit"], *(_number(rate / 1e6) for rate in rates)]
        if "one core" in row:
            cells += [_number(row[side] / 1e6) for side in ("one core", "all cores")]
            rows.append([*cells, _number(max(rates) / row["one core"])])
        else:
            rows.append([*cells, "", "", ""])
    headings = "kernel", "shop", "millions a second", *(f"{int(size):,} penguins" for size in sizes)
    return _table((*headings, "one core", "all cores", "best, in cores"), rows, 3)


def _runs(report):
    rows = [
        (
            *(row[name] for name in ("run", "shop", "generations")),
            *map(_number, (row["card"], row["all cores"], row["all cores"] / row["card"])),
            f"{row['busy']:.0%}",
        )
        for row in _rows(report, "runs")
    ]
    headings = "run", "shop", "generations", "card, s", "all cores, s", "times as fast", "card busy"
    return _table(headings, rows, 2)


def _gaps(report):
    found, rows = _rows(report, "gaps"), []
    for shop in dict.fromkeys(row["shop"] for row in found):
        own = [row for row in found if row["shop"] == shop]
        sides = "card", "all cores", "all cores, longer"
        rows.append((shop, len(own), *(f"{fmean(row[side] for row in own):.2f}" for side in sides)))
    short, long = (found[0][name] if found else 0 for name in ("seconds", "longer"))
    budgets = f"card, {short:g} s", f"all cores, {short:g} s", f"all cores, {long:g} s"
    return _table(("mean gap, %", "seeds", *budgets), rows, 1)
