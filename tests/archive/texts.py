"""Numbers written as text, of each kind that people keep."""

import csv
import io
import json
import random
from datetime import datetime, timedelta

import numpy as np

HEADER = ["time", "station", "open", "high", "count", "note"]
WORDS = ["north gate", "river", "old mill", "Zürich", "depot 7", "harbour"]


def readings(count=3000, seed=0):
    """A day's high follows its open."""
    generator = random.Random(seed)
    price = 500.0
    for index in range(count):
        price += generator.gauss(0, 2)
        yield [
            str(datetime(2023, 12, 20) + timedelta(minutes=15 * index)),
            generator.choice(WORDS),
            f"{price:.2f}",
            f"{price + generator.choice([0, 0.01, 0.02]):.2f}",
            str(int(generator.expovariate(0.01))),
            generator.choice(["", "", "ok"]),
        ]


def delimited(rows, **options):
    file = io.StringIO()
    csv.writer(file, **{"lineterminator": "\n", **options}).writerows(rows)
    return file.getvalue().encode()


def table(count=3000, **options):
    return delimited([HEADER, *readings(count)], **options)


def objects(count):
    for time, station, price, high, number, _ in readings(count):
        at = {"open": float(price), "high": float(high)}
        yield {"time": time, "station": station, "at": at, "count": int(number), "xy": [1, 2.5]}


def saved(array, **options):
    file = io.BytesIO()
    np.savetxt(file, array, **options)
    return file.getvalue()


def walks(rows, columns, seed=0):
    return np.random.default_rng(seed).normal(size=(rows, columns)).cumsum(axis=0)


def grid(rows, columns):
    return (20 * walks(rows, columns).cumsum(axis=1)).astype(int)


def mesh(count):
    corners = np.arange(count)[:, None] + np.random.default_rng(0).integers(1, 5, (count, 3))
    return saved(walks(count, 3), fmt="v %.4f %.4f %.4f") + saved(corners, fmt="f %d %d %d")


def log(count):
    generator = random.Random(0)
    time = datetime(2024, 2, 28, 23)
    for index in range(count):
        time += timedelta(milliseconds=generator.randrange(900))
        message = generator.choice(
            [
                f"INFO  [server] request {70_000 + index} took {generator.randrange(300)} ms",
                f"INFO  [store] wrote block {9 * index} of size {generator.randrange(9999)}",
                f"WARN  [server] refused a client from 10.0.3.{generator.randrange(99)} port 80",
                "DEBUG [pool] the pool is idle, and nothing waits",
            ]
        )
        yield f"{time.isoformat(' ', 'milliseconds').replace('.', ',')} {message}\n"


def instrument(count):
    for index, (x, y) in enumerate(walks(count, 2)):
        yield f"{5000 + 2 * index}\t{x:7.1f}\t{y:7.1f}\t...\n"
        if index % 97 == 0:
            yield f"MSG\t{5000 + 2 * index} trial {index // 97} begins\n"


def atoms(count):
    for index, (x, y, z) in enumerate(walks(count, 3)):
        name = ["N", "CA", "CG1", "O"][index % 4]
        yield f"ATOM  {index:5}  {name:3} VAL A{index // 4:4}    {x:8.3f}{y:8.3f}{z:8.3f}  1.00\n"


def wrapped(values, per_line):
    """As a Gaussian cube is: each row starts a line."""
    for row in values:
        for start in range(0, len(row), per_line):
            yield "".join(f"{value:13.5E}" for value in row[start : start + per_line]) + "\n"


def joined(lines):
    return "".join(lines).encode()


KINDS = {
    "commas": table,
    "tabs": lambda n: table(n, delimiter="\t"),
    "bars": lambda n: table(n, delimiter="|"),
    "JSON": lambda n: json.dumps(list(objects(n))).encode(),
    "indented JSON": lambda n: json.dumps(list(objects(n)), indent=2).encode(),
    "JSON Lines": lambda n: joined(json.dumps(each) + "\n" for each in objects(n)),
    "JSON by name": lambda n: json.dumps({f"k{i:x}": x for i, x in enumerate(objects(n))}).encode(),
    "JSON points": lambda n: json.dumps(
        (walks(n, 2) + np.array([0, 900])).round(3).tolist()
    ).encode(),
    "savetxt": lambda n: saved(walks(n, 3)),
    "savetxt of decimals": lambda n: saved(walks(n, 3).round(2)),
    "savetxt of float32": lambda n: saved(walks(n, 3).astype("f4"), delimiter=","),
    "shortest doubles": lambda n: delimited(walks(n, 3).tolist()),
    "six digits": lambda n: saved(np.exp(walks(n, 2) / 4), fmt="%g", header="x y"),
    "one number a line": lambda n: saved(grid(n, 1), fmt="%d"),
    "a wide grid": lambda n: saved(grid(n // 30, 300), fmt="%d", delimiter=","),
    "a wrapped grid": lambda n: joined(wrapped(grid(n // 10, 40) / 7, 6)),
    "a mesh": mesh,
    "a log": lambda n: joined(log(n)),
    "an instrument": lambda n: joined(instrument(n)),
    "fixed columns": lambda n: joined(atoms(n)),
}
