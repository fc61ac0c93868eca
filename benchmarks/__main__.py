"""Run sections of the benchmarks and print their tables."""

import argparse
import os
import platform
import sys
import time
import traceback
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Settings

# Each group is a module, and each of its sections a function there.
GROUPS = {
    "main": ("real", "stream", "memory", "csv", "startup"),
    "paper": ("ptas", "ptas_speed", "tradeoffs", "ratios"),
    "solvers": ("lolib", "xlolib", "digraphs", "kemeny", "exact", "bounds", "sparse"),
    "reading": ("first_pass", "flat_memory"),
    "scale": ("kernels", "billions", "cluster", "report"),
    "structure": ("paths", "components"),
}
MODULES = {section: group for group, sections in GROUPS.items() for section in sections}


def main():
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        epilog="; ".join(f"{group}: {', '.join(sections)}" for group, sections in GROUPS.items()),
    )
    parser.add_argument("sections", nargs="*", default=list(GROUPS), help="sections or groups (default: all)")
    parser.add_argument("--quick", action="store_true", help="small inputs, only to check that it all runs")
    parser.add_argument(
        "--data",
        type=Path,
        default=Path(__file__).parents[2] / "shared" / "data",
        help="the public data sets",
    )
    options = parser.parse_args()
    sections = [section for name in options.sections for section in GROUPS.get(name, [name])]
    if unknown := [section for section in sections if section not in MODULES]:
        parser.error(f"unknown section {unknown[0]!r}; choose from {', '.join([*GROUPS, *MODULES])}")

    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {sys.version.split()[0]}"
    )
    if options.quick:
        print("Quick run: the targets are set for larger inputs.")
    failed = False
    for section in sections:
        started = time.perf_counter()
        try:
            run = getattr(import_module(f"benchmarks.{MODULES[section]}"), section)
            run(Settings(options.quick, options.data))
        except Exception:  # one broken section should not cost the others' figures
            traceback.print_exc()
            failed = True
        print(f"\nSection `{section}` took {time.perf_counter() - started:.0f} s.", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
