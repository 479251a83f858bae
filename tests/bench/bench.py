#!/usr/bin/python3
"""Measures SteinerFS beside its peers, and prints Markdown. Run it through `tools/run bench`."""

import argparse
import os
import statistics
import sys
from pathlib import Path

from machine import Bench
from sections import SECTIONS, Rows
from targets import Results, chart, ratios
from workload import Figures


def medians(rows: Rows, rounds: int) -> dict[str, Figures]:
    """The rows take turns, so that a slow spell of the machine falls on all of them."""
    samples: dict[str, list[Figures]] = {name: [] for name in rows}
    for _ in range(rounds):
        for name, measure in rows.items():
            with Bench() as bench:
                samples[name].append(measure(bench))
    return {name: {column: statistics.median(sample[column] for sample in taken) for column in taken[0]}
            for name, taken in samples.items()}


def print_table(title: str, rows: dict[str, Figures]) -> None:
    columns = list(next(iter(rows.values())))
    print(f"| {title} | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for name, figures in rows.items():
        cells = (f"{value:,.0f}" if value >= 100 else f"{value:.3g}" for value in figures.values())
        print(f"| {name} | {' | '.join(cells)} |")
    print(flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/run bench")
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--rounds", type=int, default=3, help="how many runs a median is taken of")
    parser.add_argument("--svg", type=Path, help="draw the ratios in this file")
    arguments = parser.parse_args()
    if arguments.rounds < 1 or not set(arguments.sections) <= set(SECTIONS):
        parser.error("give at least one round, and only sections that --help lists")
    if os.geteuid() != 0:
        sys.exit("the benchmark sets up loop disks and drops caches, so it must run as root")

    results: Results = {}
    for section in arguments.sections or SECTIONS:
        results[section] = medians(SECTIONS[section](), arguments.rounds)
        print_table(section, results[section])
    if measured := ratios(results):
        print_table("ratios", {each.name: {"Measured": each.value, "Target": each.target} for each in measured})
        if arguments.svg:
            arguments.svg.write_text(chart(measured))


if __name__ == "__main__":
    main()
