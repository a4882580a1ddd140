"""Writes a shop in each layout, with random headings and extra blocks."""

import gzip
import json
from operator import itemgetter

import numpy as np

from helpers import lines

SYLLABLES = "ka lo mi ru ze ba tu vi ño řa ж 切 ψα".split()


class Writer:
    """Each `as_` method gives a file's contents."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.machines = int(random.integers(2, 7))
        self.jobs = self.machines + int(random.integers(1, 9))
        self.times = random.integers(1, random.choice([20, 100]), (self.jobs, self.machines))
        self.due = self.times.sum(axis=1) + random.integers(150, 600, self.jobs)
        self.setups = random.integers(1, 30, (self.machines, self.jobs, self.jobs))
        self.setups *= 1 - np.eye(self.jobs, dtype=int)
        # What the file has under a name, and so must give, and what it has without one.
        self.named, self.unnamed, self._parts = set(), set(), []
        self.job_names, self.machine_names = self.words(self.jobs), self.words(self.machines)

    def words(self, count):
        found = {}
        while len(found) < count:
            found["".join(self.random.choice(SYLLABLES, 3))] = None
        return list(found)

    def pick(self, *choices):
        return self.using(choices[self.random.integers(len(choices))])

    def holding(self, detail, part, named=True):
        self._parts.append((part, detail, self.named if named else self.unnamed))
        return part

    def using(self, chosen):
        for part, detail, written in self._parts:
            if part is chosen:
                written.add(detail)
        return chosen

    def size(self):
        jobs, machines = self.jobs, self.machines
        size = self.pick(
            f"{jobs} {machines}", f"{jobs}\n{machines}", f"{jobs} {machines} 873654 1278"
        )
        return self.pick("", "", "data.007:\n", "# a comment, 2024\n") + size + "\n"

    def before(self):
        return self.pick(
            "",
            "",
            "48151623\n",
            self.holding("due", lines([self.due]), False),
            "processing times:\n",
        )

    def after(self):
        order = lines([self.random.permutation(self.jobs) + 1])
        other = lines(self.random.integers(1, 99, (self.pick(1, 2, self.jobs), self.machines)))
        return self.pick("", "\n") + self.pick(
            "",
            f"{self.words(1)[0]}:\n512\n{order}",
            self.holding("due", f"due dates\n{lines([self.due])}"),
            self.holding("due", "Reldue\n" + lines([-1, due, -1, -1] for due in self.due)),
            self.holding("setups", self.pick("", "\n").join(map(lines, self.setups))),
            self.holding(
                "setups",
                "SSD\n" + "".join(f"M{at}\n{lines(b)}" for at, b in enumerate(self.setups)),
            ),
            f"{self.words(1)[0]}\n{other}",
            "lower bound 77\n",
        )

    def pairs(self):
        first = self.pick(0, 1)
        return lines(np.ravel(list(enumerate(row, first))) for row in self.times)

    def as_sized_matrix(self):
        return (
            self.size() + self.before() + lines(self.pick(self.times, self.times.T)) + self.after()
        )

    def as_sized_pairs(self):
        return self.size() + self.before() + self.pairs() + self.after()

    def as_packed(self):
        return gzip.compress((self.size() + self.pairs()).encode())

    def as_records_of_lines(self):
        self.unnamed.add("due")
        parts = (f"{at}\n{self.due[at]}\n{lines([row])}" for at, row in enumerate(self.times))
        return f"{self.jobs}\n{self.machines}\n3471\n" + "".join(parts)

    def as_bare_matrix(self):
        return lines(self.pick(self.times, self.times.T), self.pick(" ", ",", ";", "\t"))

    def as_table(self):
        columns = [
            [name, *times] for name, times in zip(self.machine_names, self.times.T, strict=True)
        ]
        extras = [
            self.holding(
                "due", [self.pick("due date", "Liefertermin", "fecha de entrega"), *self.due]
            ),
            ["weight", *self.random.integers(1, 9, self.jobs)],
            [self.words(1)[0] + "x", *self.words(self.jobs)],
        ]
        for extra in extras:
            if self.pick(0, 0, 1):
                columns.insert(self.random.integers(len(columns) + 1), self.using(extra))
        columns.insert(0, ["x" + self.words(1)[0], *self.job_names])
        between = self.pick(",", ";", "\t")
        blocks = "".join(
            f"\nsetups {name}\n{lines(block, between)}"
            for name, block in zip(self.machine_names, self.setups, strict=True)
        )
        below = self.pick("", "", f"\nmakespan{between}512\n", self.holding("setups", blocks))
        return self.pick("", "Plan\n\n") + lines(zip(*columns, strict=True), between) + below

    def operations(self):
        jobs = self.pick(self.job_names, range(1, self.jobs + 1))
        machines = self.pick(self.machine_names, range(1, self.machines + 1))
        cells = list(np.ndindex(self.times.shape))
        cells.sort(key=itemgetter(self.pick(0, 0, 1)))
        columns = [[jobs[job] for job, _ in cells], [machines[machine] for _, machine in cells]]
        if self.pick(0, 1):
            columns.insert(1, [machine + 1 for _, machine in cells])
        columns.append([int(self.times[cell]) for cell in cells])
        if self.pick(0, 1):
            self.unnamed.add("due")
            columns.append([int(self.due[job]) for job, _ in cells])
        return self.words(len(columns)), list(zip(*columns, strict=True))

    def as_operations(self):
        headings, rows = self.operations()
        return lines([headings, *rows][self.pick(0, 0, 1) :], self.pick(",", ";"))

    def as_json_operations(self):
        headings, rows = self.operations()
        return json.dumps([dict(zip(headings, row, strict=True)) for row in rows])

    def as_json(self):
        times, seed, other = self.words(3)
        fields = {times: self.times.tolist(), seed: 4711}
        if self.pick(0, 1):
            fields |= {times: self.times.T.tolist(), "n_jobs": self.jobs}
        fields |= self.pick(
            {},
            self.holding("due", {other: self.due.tolist()}, False),
            self.holding("setups", {"setups": self.setups.tolist()}),
        )
        fields |= self.pick({}, {}, {other + "x": (self.times + 1).tolist()})
        return json.dumps(self.pick(fields, {other: fields}, [fields]))

    def as_script(self):
        rows, name = [", ".join(map(str, row)) for row in self.times], self.pick("p", "tiempos")
        return self.pick(
            f"import numpy as np\n\n{name} = np.array([[" + "],\n    [".join(rows) + "]])\n",
            f"{name} = [" + ";\n".join(rows).replace(",", "") + "];\n",
            f"int[][] {name} = {{{{" + "},\n {".join(rows) + "}};\n",
            f"{name} <- matrix(c({', '.join(rows)}), ncol = {self.machines}, byrow = TRUE)\n",
            f"n = {self.jobs};\n{name} = [| " + "\n | ".join(rows) + " |];\n",
            f"{name} = array2d(1..{self.jobs}, 1..{self.machines}, [{', '.join(rows)}]);\n",
            repr(self.times),
            str(self.times),
        )

    def as_ampl(self):
        jobs, machines = self.job_names, self.machine_names
        sets = f"set JOBS := {' '.join(jobs)};\nset MACHINES := {' '.join(machines)};\n"
        by_job = lines([job, *row] for job, row in zip(jobs, self.times, strict=True))
        by_machine = lines([name, *row] for name, row in zip(machines, self.times.T, strict=True))
        listed = lines([jobs[j], machines[m], time] for (j, m), time in np.ndenumerate(self.times))
        times = self.pick(
            f": {' '.join(machines)} :=\n{by_job}",
            f": {' '.join(jobs)} :=\n{by_machine}",
            f"(tr) : {' '.join(jobs)} :=\n{by_machine}",
            f":=\n{listed}",
        )
        due = self.pick(
            "", self.holding("due", f"param due := {lines(zip(jobs, self.due, strict=True))};\n")
        )
        return f"data;\n{sets}param dur {times};\n{due}end;\n"


LAYOUTS = [name for name in vars(Writer) if name.startswith("as_")]
