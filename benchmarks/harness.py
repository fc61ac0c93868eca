"""What every section shares: settings, tables, timed processes and generated inputs."""

import csv
import json
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import numpy as np

import peckorder
from peckorder._passes.runner import Runner

PECKORDER = (sys.executable, "-m", "peckorder")
WORKER = (sys.executable, "-m", "benchmarks.workers")
FAMILIES = [("flips", 0.001), ("flips", 0.2)] + [
    (family, None) for family in ("logistic", "one-sided", "voters", "blocks", "uniform")
]


@dataclass(frozen=True)
class Settings:
    quick: bool
    data: Path

    def size(self, full, quick):
        return quick if self.quick else full


class Table:
    """A Markdown table whose rows appear as they are measured, under a note on how they were measured."""

    def __init__(self, title, method, *columns):
        print(f"\n### {title}\n\n{method}\n")
        print("|", " | ".join(columns), "|\n" + "|---" * len(columns) + "|", flush=True)

    def row(self, *cells):
        texts = [f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells]
        print("|", " | ".join(texts), "|", flush=True)


@dataclass(frozen=True)
class Process:
    seconds: float
    megabytes: float
    stdout: str
    stderr: str

    @property
    def result(self):
        return json.loads(self.stdout)


def run_process(*command, env=None):
    launcher = Path(__file__).with_name("launcher.py")
    done = subprocess.run(
        [sys.executable, "-I", launcher, *map(str, command)], capture_output=True, text=True, env=env
    )
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stderr}")
    stderr, _, usage = done.stderr.rpartition("\n")
    seconds, peak_bytes = map(float, usage.split())
    return Process(seconds, peak_bytes / 1e6, done.stdout, stderr)


def timed(function, *arguments, repeats=1, **options):
    """The least seconds that a call took, and what the last one returned."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = function(*arguments, **options)
        times.append(time.perf_counter() - started)
    return min(times), result


def published_costs(settings, prefix=""):
    """The public files that have a best-known cost and whose path starts with `prefix`, with those costs."""
    lists = ("lolib", "best_known.csv", "best_known_cost"), ("digraphs", "optima.csv", "optimum")
    costs = {}
    for folder, name, column in lists:
        with open(settings.data / folder / name) as lines:
            costs |= {f"{folder}/{row['path']}": int(row[column]) for row in csv.DictReader(lines)}
    return [(settings.data / name, cost) for name, cost in costs.items() if name.startswith(prefix)]


def family_name(family, noise):
    return family if noise is None else f"{family} {noise}"


def batches(source):
    """One pass over a generated tournament, as (winners, losers)."""
    return (part()[:2] for part in source.parts())


class CountedInput:
    """A `from_batches` source that counts its own reads."""

    def __init__(self, read, items):
        self.reads = 0
        self._read = read
        self.source = peckorder.from_batches(self._start, items=items)

    @classmethod
    def of(cls, generated):
        return cls(lambda: batches(generated), len(generated.labels))

    def _start(self):
        self.reads += 1
        return self._read()


class PassTimer:
    """While open, it notes how long each pass takes."""

    def __enter__(self):
        self.seconds, run = [], Runner.run

        def noted(*arguments, **options):
            seconds, summary = timed(run, *arguments, **options)
            self.seconds.append(seconds)
            return summary

        self._patch = mock.patch.object(Runner, "run", noted)
        self._patch.start()
        return self

    def __exit__(self, *_):
        self._patch.stop()


def has_data(settings):
    if not settings.data.is_dir():
        print(f"\nSkipped: there is no folder {settings.data}. Name it with --data.")
    return settings.data.is_dir()


def fitted_exponent(sizes, values):
    return float(np.polyfit(np.log(sizes), np.log(values), 1)[0])
