"""The k-TSP and the repairman: distance from the optimum, and time and memory on many points."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
from harness import holds, lpbounds, public_data, table, timed

from lpbounds import Instance, read_instance, route
from lpbounds.euclidean import Density

# Silva, Subramanian, Vidal and Ochi, "A simple and effective metaheuristic for the Minimum Latency
# Problem", Table 1: from node 1, with the return. All are proven optimal.
OPTIMA = {
    "dantzig42": 12528,
    "att48": 209320,
    "eil51": 10178,
    "berlin52": 143721,
    "brazil58": 512361,
    "st70": 20557,
    "gr96": 2097170,
    "kroA100": 983128,
    "kroB100": 986008,
}
DENSITY = Density([[8, 4], [1, 3]])
SEEDS = 3
TIME_LIMIT = 5
Rows = Iterator[list[object]]


class OptimumReachedError(Exception):
    """Ends a search from its progress report, so that the search never learns the optimum."""


def seconds_to_reach(instance: Instance, optimum: int, seed: int) -> float:
    def watch(message: str) -> None:
        if message.endswith(f"total latency {optimum}"):
            raise OptimumReachedError

    def search() -> bool:
        with suppress(OptimumReachedError):
            route("trp", instance, depot=1, circuit=True, seed=seed, time_limit=30, progress=watch)
            return False
        return True

    seconds, reached = timed(search)
    return seconds if reached else np.inf


def repairman_optima(folder: Path) -> Rows:
    for name, optimum in OPTIMA.items():
        instance = read_instance(folder / "tsplib" / f"{name}.tsp")
        descent = route("trp", instance, depot=1, circuit=True, iterations=0).cost
        slowest = max(seconds_to_reach(instance, optimum, seed) for seed in range(SEEDS))
        yield [
            name,
            optimum,
            f"{descent / optimum - 1:.1%}",
            f"{slowest:.2f}",
            holds(slowest <= 30),
        ]


def branch_and_bound(matrix: np.ndarray, k: int) -> float:
    """The shortest path through k points, by depth-first search. It uses none of our code."""
    rows, nearest = matrix.tolist(), np.argsort(matrix, axis=1)[:, 1:].tolist()
    best = [0.0, 0.0]  # best[j] is the optimum for j points, and so bounds what is left to go

    def extend(path: list[int], length: float, size: int) -> None:
        if len(path) == size:
            best[size] = length
            return
        for node in nearest[path[-1]]:
            longer = length + rows[path[-1]][node]
            if longer + best[size - len(path)] >= best[size]:
                return
            if node not in path:
                extend([*path, node], longer, size)

    for size in range(2, k + 1):
        best.append(np.inf)
        for start in range(len(rows)):
            extend([start], 0.0, size)
    return best[k]


def ktsp_gaps() -> Rows:
    for n, k in ((16, 4), (16, 8), (16, 12), (16, 16), (60, 15), (300, 15)):
        gaps = []
        for seed in range(10):
            instance = Instance(DENSITY.sample(n, seed=seed))
            if n <= 16:
                best = route("ktsp", instance, k=k, method="exact").cost
            else:
                best = branch_and_bound(instance.matrix(), k)
            found = (route("ktsp", instance, k=k, method=m) for m in ("subsquare", None))
            gaps.append([max(0, result.cost / best - 1) for result in found])
        (scheme, mean), worst = np.mean(gaps, axis=0), np.max(gaps, axis=0)[1]
        yield [n, k, f"{scheme:.0%}", f"{mean:.2%}", f"{worst:.2%}", holds(mean <= 0.01)]


def point_file(folder: Path, n: int) -> Path:
    path = folder / f"{n}.csv"
    if not path.exists():
        rows = np.column_stack([np.arange(n), DENSITY.sample(n)])
        np.savetxt(path, rows, fmt="%d,%.9f,%.9f", header="id,x,y", comments="")
    return path


def schemes(folder: Path) -> Rows:
    path, tour = point_file(folder, 10**6), folder / "two.txt"
    tour.write_text("0 1\n")
    reading = lpbounds("evaluate", "ktsp", path, "--tour", tour)
    yield ["only reading the file", f"{reading.seconds:.1f}", f"{reading.megabytes:.0f}", ""]
    for command in (
        "ktsp -k 1000 --method subsquare",
        "ktsp -k 500000 --method densest-zone",
        "trp --method decreasing-density",
    ):
        problem, *options = command.split()
        run = lpbounds("route", problem, path, *options, "--json")
        within = run.seconds <= 30 and run.megabytes <= 1000
        yield [f"`{command}`", f"{run.seconds:.1f}", f"{run.megabytes:.0f}", holds(within)]


def defaults(folder: Path) -> Rows:
    for n in (10_000, 100_000):
        for command, scheme in (
            ("ktsp -k 100", "densest-zone"),
            (f"ktsp -k {n // 2}", "densest-zone"),
            ("trp", "decreasing-density"),
        ):
            problem, *options = command.split()
            arguments = ("route", problem, point_file(folder, n), *options, "--json")
            base = lpbounds(*arguments, "--method", scheme)
            run = lpbounds(*arguments, "--time-limit", TIME_LIMIT)
            ratio = run.json["cost"] / base.json["cost"]
            # The scheme's time is almost all starting up and reading, which a limit cannot cut.
            within = run.seconds <= TIME_LIMIT + base.seconds and ratio <= 1
            times = f"{base.seconds:.1f}", f"{run.seconds:.1f}"
            memory = f"{run.megabytes:.0f}"
            yield [f"{n:,}", f"`{command}`", *times, memory, f"{ratio:.2f}", holds(within)]


def main() -> None:
    route("trp", Instance(DENSITY.sample(9)), iterations=1)  # compiles, on the first run
    if data := public_data():
        header = ["instance", "optimum", "gap of descent alone", "seconds", "within 30 s"]
        title = f"Repairman: time to the proven optimum, slowest of {SEEDS} seeds"
        table(title, header, repairman_optima(data))
    header = ["n", "k", "subsquare, mean", "default, mean", "default, worst", "within 1%"]
    table("k-TSP: gap to the optimum on 10 random instances", header, ktsp_gaps())
    with tempfile.TemporaryDirectory() as folder:
        header = ["command", "seconds", "MB", "within 30 s and 1 GB"]
        table("The schemes on a million points, whole command", header, schemes(Path(folder)))
        header = ["n", "command", "scheme, s", "default, s", "MB", "cost / scheme's", "in time"]
        title = f"The defaults with --time-limit {TIME_LIMIT}, whole command"
        table(title, header, defaults(Path(folder)))


if __name__ == "__main__":
    main()
