"""A random line in minutes, its value minute by minute, and one way of saving it."""

import csv
import io
import random
from datetime import date, datetime, time, timedelta

from helpers import workbook

MACHINES = "Saw", "Laser", "Deburr", "Weld", "Anodise", "Paint", "Kleben", "Pack"
FAMILIES = "Red", "Green", "Blue"
DAYS = "Mon Tue Wed Thu Fri Sat Sun".split()
STRAY = {
    "Customer": lambda r: r.choice(["Ito & Sons", "Roe, Ltd", ""]),
    "Week": lambda r: r.randint(1, 3),
    "Drawing no.": lambda r: r.randint(1000, 9999),
    "Unit price": lambda r: r.randint(5, 90),
    "Weight (kg)": lambda r: r.randint(5, 90),
    "Notes": lambda r: r.choice(["", "call first", "see 12"]),
    "Order date": lambda r: date(2026, 12, r.randint(1, 28)),
}
MINUTE, DAY = timedelta(minutes=1), timedelta(1)


class RandomLine:
    def __init__(self, seed):
        self.random = r = random.Random(seed)
        self.machines = r.sample(MACHINES, r.randint(2, 4))
        self.jobs = [f"{r.choice('ABC')}-{101 + job}" for job in range(r.randint(4, 8))]
        self.start = datetime(2027, r.randint(1, 12), r.randint(1, 28), 6)
        self.days, self.closing = r.choice([5, 6, 7]), r.choice([14, 16, 22])
        self.holidays = [self.start.date() + DAY * r.randint(1, 4) for _ in range(r.randint(0, 2))]
        self.quantities = self.maybe(lambda: [r.choice([2, 5, 10, 12]) for _ in self.jobs])
        pieces = [3, 6, 12, 15, 30] if self.quantities else range(15, 240, 15)
        self.times = [[r.choice(pieces) for _ in self.machines] for _ in self.jobs]
        self.times[1][1] *= r.random() < 0.7
        self.families = [r.choice(FAMILIES) for _ in self.jobs]
        self.setups = r.choice([None, "job", "family"])
        self.by_job = [[r.choice([15, 30, 45]) for _ in self.machines] for _ in self.jobs]
        self.changes = {(a, b): (a != b) * r.choice([15, 30]) for a in FAMILIES for b in FAMILIES}
        self.due = [
            r.choice([self.moment(), self.moment(), self.moment().date(), None]) for _ in self.jobs
        ]
        self.due[0] = self.moment()
        self.release = self.maybe(lambda: [r.choice([None, self.moment(1)]) for _ in self.jobs])
        stops = [(r.randrange(len(self.machines)), self.moment(2)) for _ in range(r.randint(0, 3))]
        self.stops = [(machine, at, at + MINUTE * r.choice([30, 90, 120])) for machine, at in stops]
        self.objective = r.choice(["makespan", "flowtime", "tardiness"])
        # What a refusal may name: only what this file leaves open.
        self.doubts = []

    def maybe(self, make, chance=0.5):
        return make() if self.random.random() < chance else None

    def moment(self, days=4):
        return (
            self.start
            + DAY * self.random.randint(0, days)
            + 30 * MINUTE * self.random.randint(1, 15)
        )

    def value(self):
        """Of the jobs in their own order. It shares no code with the package."""
        days = (self.start + DAY * day for day in range(90))
        clock = [
            day + MINUTE * minute
            for day in days
            if day.weekday() < self.days and day.date() not in self.holidays
            for minute in range(60 * (self.closing - 6))
        ]

        def worked(moment):
            return next(at for at, one in enumerate(clock) if one >= moment)

        def work(machine, at, minutes):
            while minutes:
                minutes -= not any(m == machine and a <= clock[at] < b for m, a, b in self.stops)
                at += 1
            return at

        free, last, ends, ready = {}, {}, [], []
        for job, times in enumerate(self.times):
            ready.append(
                at := worked(self.release[job]) if self.release and self.release[job] else 0
            )
            for machine, piece in (one for one in enumerate(times) if one[1]):
                setup = self.by_job[job][machine] * (self.setups == "job")
                if self.setups == "family" and machine == 1 and machine in last:
                    setup = self.changes[last[machine], self.families[job]]
                at = max(at, work(machine, free.get(machine, 0), setup))
                at = free[machine] = work(machine, at, piece * (self.quantities or {job: 1})[job])
                last[machine] = self.families[job]
            ends.append(at)
        if self.objective != "tardiness":
            return max(ends) if self.objective == "makespan" else sum(ends) - sum(ready)
        due = [
            d if not d or isinstance(d, datetime) else datetime.combine(d + DAY, time())
            for d in self.due
        ]
        return sum(max(end - worked(d), 0) for end, d in zip(ends, due, strict=True) if d)

    def saved(self, folder):
        """The file's contents, and the options that go with it."""
        r, self.options = self.random, {}
        self.is_text = r.random() < 0.3
        forms = ["%Y-%m-%d", "%d.%m.%Y", "%d.%m.%y", "%d %b %Y", "%d/%m/%Y", "%m/%d/%Y"]
        self.form = r.choice(forms + [None] * 6 * (not self.is_text))
        self.doubts += ["--dates"] * ("/" in (self.form or ""))
        sheets = self.times_sheets() | self.setup_sheets() | self.downtime() | self.calendar()
        if self.is_text:
            return self.as_text(sheets, folder), self.options
        sheets |= r.choice(
            [{}, {"Notes": [["Ask Kim about A-101"], ["Version", 3]]}, {"Sheet3": []}]
        )
        if r.random() < 0.02:
            sheets["Sheet2"], self.doubts = [["x", "y"], [1, 2], [3, 4]], [*self.doubts, "Sheet2"]
        return workbook(**dict(r.sample(list(sheets.items()), len(sheets)))), self.options

    def as_text(self, sheets, folder):
        """Further tables stand below the first, or downtime in a file of its own."""
        between = self.random.choice(",;\t")

        def text(rows):
            marked = (
                [
                    str(c).replace(".", ",") if isinstance(c, float) and between == ";" else c
                    for c in row
                ]
                for row in rows
            )
            csv.writer(file := io.StringIO(), delimiter=between).writerows(marked)
            return file.getvalue()

        if (title := next(filter(sheets.get, self.DOWN), None)) and self.random.random() < 0.5:
            (path := folder / "stops.csv").write_text(text(sheets.pop(title)))
            self.options["down"] = path
        first, *others = sheets.items()
        whole = text(first[1]) + "".join(f"\n{title}\n{text(rows)}" for title, rows in others)
        return whole.encode(self.random.choice(["utf-8", "utf-8-sig", "utf-16"]))

    def spelt(self, moment):
        if moment is None or (self.form is None and not isinstance(moment, time)):
            return moment
        if isinstance(moment, time):
            return moment.strftime("%H:%M") if self.form else moment
        return moment.strftime(self.form + " %H:%M" * isinstance(moment, datetime))

    def column(self, name, minutes, per=""):
        """In a unit of its own."""
        forms = [("min", lambda m: m), ("h", lambda m: m / 60), ("sec", lambda m: 60 * m)]
        unit, convert = self.random.choice(forms)
        if per and all(minutes) and self.random.random() < 0.3:
            return [
                f"{name} ({self.random.choice(['pcs/h', 'parts per hour'])})",
                *(60 // m for m in minutes),
            ]
        brackets = self.random.choice(["({})", "[{}]"])
        return [f"{name} {brackets.format(unit + per)}", *map(convert, minutes)]

    def times_sheets(self):
        r = self.random
        per = r.choice([" per piece", "/pc", "/part"]) if self.quantities else ""
        if self.quantities and r.random() < 0.04:
            per, self.doubts = "", [*self.doubts, "for one piece"]
        times = [
            self.column(name, own, per)
            for name, own in zip(self.machines, zip(*self.times, strict=True), strict=True)
        ]
        own = [
            [r.choice(["Due", "Due date", "Deadline", "Delivery date"]), *map(self.spelt, self.due)]
        ]
        own += [
            [name, *(STRAY[name](r) for _ in self.jobs)]
            for name in r.sample(sorted(STRAY), r.randint(0, 3))
        ]
        own = [[self.spelt(c) if type(c) is date else c for c in column] for column in own]
        if self.quantities:
            own.append([r.choice(["Qty", "Quantity", "Lot size", "Pieces"]), *self.quantities])
        if self.release:
            own.append(
                [
                    r.choice(["Release", "Material available", "Not before"]),
                    *map(self.spelt, self.release),
                ]
            )
        if self.setups == "family":
            own.append([r.choice(["Family", "Colour"]), *self.families])
        self.setups_beside = self.setups == "job" and r.random() < 0.5
        for at, name in enumerate(self.machines) if self.setups_beside else ():
            own.append(self.column(f"Setup {name}", [row[at] for row in self.by_job]))
        if r.random() < 0.02:
            own.append(["Line", *(1 + job % 2 for job in range(len(self.jobs)))])
            self.doubts.append("'Line'")
        sheets = {}
        if r.random() < 0.25:
            products = ["Product", *(f"P{job}x" for job in range(len(self.jobs)))]
            header, *rows = zip(products, *times, strict=True)
            sheets["Products"], times = [header, *r.sample(rows, len(rows))], [products]
        for column in own:
            times.insert(r.randint(0, len(times)), column)
        rows = list(
            map(
                list,
                zip([r.choice(["Job", "Order", "Order no."]), *self.jobs], *times, strict=True),
            )
        )
        if r.random() < 0.3:
            rows = [[*row, "open" if at else "Status"] for at, row in enumerate(rows)]
            rows.insert(2, ["Z-1", *rows[1][1:-1], r.choice(["done", "Cancelled"])])
        above = r.choice([[], [["Plan for week 12"], []], [["Plant:", "North"], []]])
        below = r.choice(
            [[], [[], ["Prepared by:", "Planning"]], [["Checked by the foreman on Friday."]]]
        )
        return {r.choice(["Orders", "Jobs", "Plan", "Sheet1"]): above + rows + below} | sheets

    def setup_sheets(self):
        r = self.random
        if self.setups == "job" and not self.setups_beside:
            columns = [
                self.column(name, own)
                for name, own in zip(self.machines, zip(*self.by_job, strict=True), strict=True)
            ]
            header, *rows = zip(["Job", *self.jobs], *r.sample(columns, len(columns)), strict=True)
            return {"Setups": [header, *r.sample(rows, len(rows))]}
        if self.setups != "family":
            return {}
        if r.random() < 0.5:
            rows = [[self.machines[1], *pair, minutes] for pair, minutes in self.changes.items()]
            return {"Changeovers": [["Machine", "From", "To", "Minutes"], *rows]}
        rows = [
            [a, *(self.changes[a, b] or r.choice([0, "-"]) for b in FAMILIES)] for a in FAMILIES
        ]
        return {
            f"Changeover {self.machines[1]} (min)": [[r.choice(["", "From/To"]), *FAMILIES], *rows]
        }

    DOWN = "Downtime", "Breakdown", "Maintenance"

    def downtime(self):
        header, cells = self.random.choice(
            [
                (["From", "To"], lambda a, b: [self.spelt(a), self.spelt(b)]),
                (["Start", "Duration (h)"], lambda a, b: [self.spelt(a), (b - a) / MINUTE / 60]),
                (
                    ["Date", "From", "Until"],
                    lambda a, b: map(self.spelt, [a.date(), a.time(), b.time()]),
                ),
            ]
        )
        rows = [[self.machines[machine], *cells(a, b), "service"] for machine, a, b in self.stops]
        return (
            {self.random.choice(self.DOWN): [["Machine", *header, "Reason"], *rows]} if rows else {}
        )

    def calendar(self):
        r, sheets = self.random, {}
        given = {"start": str(self.start), "unit": "min"}
        if r.random() < 0.5:
            given["hours"] = f"Mon-{DAYS[self.days - 1]} 06:00-{self.closing}:00"
        else:
            span = [self.spelt(time(hour)) for hour in (6, self.closing)]
            sheets["Shifts"] = [["Day", "From", "To"], *([day, *span] for day in DAYS[: self.days])]
        if self.holidays and r.random() < 0.5:
            sheets["Holidays"] = [
                ["Date", "Name"],
                *([self.spelt(day), "Fair"] for day in self.holidays),
            ]
        elif self.holidays:
            given["holidays"] = ",".join(map(str, self.holidays))
        if r.random() < 0.5:
            self.options |= given
        else:
            sheets["Settings"] = [[name.title(), value] for name, value in given.items()]
        return sheets
