"""The public interface of whichever release is installed, as names and types."""

import contextlib
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import gpu_gapseoa as gp
from gpu_gapseoa.cli import main

COMMANDS = "solve evaluate sweep add-results report instances fetch doctor inspect template".split()
ALGORITHMS = "ga-pseoa-plus ga-pseoa ga pseoa neh beam iterated-greedy branch-and-bound".split()
# Of docs/api.md. The other attributes were never promised.
ATTRIBUTES = {
    "Instance": "times name job_names machine_names due weights release setups constraint jobs "
    "machines best_known best_known_for parallel quantities zeros down calendar",
    "Schedule": "instance order objective value makespan critical_path completion lateness start "
    "end leave setup_start setup machine broken_bans",
    "Result": "objective value makespan order schedule instance lower_bound optimal best_known gap "
    "history algorithm params seed initial generations seconds stopped_by backend hardware replay "
    "to_dict proved_gap bound_history",
}


def printed(*args):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main([str(arg) for arg in args])
    return out.getvalue()


def parameters(function):
    """Each with its position if it has one, and its default."""
    found = enumerate(inspect.signature(function).parameters.values())
    return {
        one.name: [
            None if one.kind is one.KEYWORD_ONLY else position,
            "required" if one.default is one.empty else repr(one.default),
        ]
        for position, one in found
    }


def types_in(value):
    if isinstance(value, dict):
        return {name: types_in(part) for name, part in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return {"each": types_in(value[0])}
    return type(value).__name__


def outputs(folder):
    """The fields of each kind of JSON, and the columns of each kind of table."""
    shop, store, results = folder / "shop.csv", folder / "store", folder / "peer.csv"
    shop.write_text(
        "job,cut,weld,setup cut,setup weld,due,weight,release\n"
        "A,6,2,1,1,9,1,0\nB,3,6,1,2,9,2,0\nC,1,3,2,1,5,3,1\n"
    )
    results.write_text("instance,value\nshop,99\n")
    late = "--objective", "weighted-tardiness", "--constraint", "blocking"
    run = "--generations", 1, "--backend", "cpu", "--threads", 1
    line = "--parallel", "1,2", "--start", "2027-01-04", "--unit", "h", "--hours", "06:00-14:00"
    commands = {
        "solve": ("solve", "ta021", *run),
        "solve another objective": ("solve", shop, *late, *run, "--out", folder / "plan.csv"),
        "evaluate": ("evaluate", shop, *late),
        "evaluate a line": ("evaluate", shop, *line),
        "inspect": ("inspect", shop),
        "sweep": ("sweep", shop, *late, *run, "--seeds", 1, "--out", store),
        "add-results": ("add-results", store, results),
        "instances": ("instances", "ta001"),
        "instances of another objective": ("instances", "ta001", "--objective", "flowtime"),
    }
    found = {
        name: types_in(json.loads(printed(*args, "--json"))) for name, args in commands.items()
    }
    found["load_runs"] = types_in(next(run for run in gp.load_runs(store) if run["order"]))
    tables = {"timetable": (folder / "plan.csv").read_text("utf-8-sig")}
    tables["runs"] = printed("report", store, "--csv")
    for name, text in tables.items():
        found[name] = {column: at for at, column in enumerate(text.splitlines()[0].split(","))}
    return found


def described():
    shop = gp.Instance([[1, 2], [3, 4]], due=[1, 1])
    results = {name: gp.solve(shop, algorithm=name, generations=0) for name in ALGORITHMS}
    objects = {"Instance": shop, "Schedule": gp.Schedule(shop, [0, 1]), "Result": results["neh"]}
    flags = {name: printed(name, "--help") for name in COMMANDS}
    with tempfile.TemporaryDirectory() as folder:
        written = outputs(Path(folder))
    return {
        "names": {
            name: {} if name.endswith(("Error", "Interrupted")) else parameters(getattr(gp, name))
            for name in gp.__all__
        },
        "attributes": {
            kind: {name: type(getattr(objects[kind], name)).__name__ for name in names.split()}
            for kind, names in ATTRIBUTES.items()
        },
        "operators": {
            name: parameters(method)
            for name, method in vars(gp.Operators).items()
            if inspect.isfunction(method) and not name.startswith("_")
        },
        "parameters": {name: types_in(result.params) for name, result in results.items()},
        "flags": {
            name: dict.fromkeys(re.findall(r"(?m)(?:^  | / )--([\w-]+)", text), True)
            for name, text in flags.items()
        },
        "outputs": written,
    }


if __name__ == "__main__":
    print(json.dumps(described(), indent=1))
