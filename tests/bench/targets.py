"""The ratios that SteinerFS aims for, as a table and as a chart."""

import math
from dataclasses import dataclass
from html import escape

from workload import Figures

Results = dict[str, dict[str, Figures]]
# A section, a row and a column.
Cell = tuple[str, str, str]


@dataclass(frozen=True)
class Ratio:
    name: str
    value: float
    target: float


def against(peer: str, column: str) -> tuple[Cell, Cell]:
    return ("mount", "SteinerFS", column), ("mount", peer, column)


def speedup(section: str, ours: str, theirs: str) -> tuple[Cell, Cell]:
    return (section, theirs, "Seconds"), (section, ours, "Seconds")


def ratios(results: Results) -> list[Ratio]:
    """Those that the measured sections allow."""
    healthy = ("degraded", "SteinerFS", "Healthy MB/s")
    wanted = [
        ("Streaming write / btrfs", against("btrfs raid6", "Write MB/s"), 1.0),
        ("Streaming read / btrfs", against("btrfs raid6", "Read MB/s"), 0.7),
        ("Append with fsync / btrfs", against("btrfs raid6", "fsyncs/s"), 1.0),
        ("Random 4K reads / bindfs", against("bindfs", "4K reads/s"), 1.0),
        ("Random 4K writes / bindfs", against("bindfs", "4K writes/s"), 1.0),
        ("Untar / bindfs", against("bindfs", "Untar files/s"), 1.3),
        ("Read a tree / bindfs", against("bindfs", "Read files/s"), 1.3),
        ("Remove a tree / bindfs", against("bindfs", "rm files/s"), 1.3),
        ("Read, one node gone / healthy", (("degraded", "SteinerFS", "One gone"), healthy), 0.8),
        ("Read, two nodes gone / healthy", (("degraded", "SteinerFS", "Two gone"), healthy), 0.6),
        ("Rebuild / btrfs replace", speedup("rebuild", "SteinerFS", "btrfs raid6"), 1.0),
        ("Rebuild over one link / rs", speedup("link", "Layered", "Reed-Solomon 7+2"), 2.5),
        ("Heal onto the pool / rs",
         speedup("heal", "Layered, onto the pool", "Reed-Solomon 8+2, new disk"), 2.0),
    ]
    for way in ("Write", "Read"):
        cells = ("variants", "Encrypted", f"{way} MB/s"), ("variants", "9 nodes", f"{way} MB/s")
        wanted.append((f"Encrypted {way.lower()} / plain", cells, 0.75))
    for work, target in (("encode", 1.5), ("rebuild", 4.0)):
        # The kernel that a pool runs is listed first.
        rows = [row for row in results.get("codec", {}) if row.startswith(work)]
        ours = next((row for row in rows if "layered" in row), "")
        theirs = next((row for row in rows if "layered" not in row), "")
        for place in ("In cache", "From memory"):
            cells = ("codec", ours, f"{place} GB/s"), ("codec", theirs, f"{place} GB/s")
            wanted.append((f"Codec {work}, {place.lower()} / ISA-L", cells, target))
    return [
        Ratio(name, results[top[0]][top[1]][top[2]] / results[bottom[0]][bottom[1]][bottom[2]], target)
        for name, (top, bottom), target in wanted
        if top[0] in results
    ]


def chart(measured: list[Ratio]) -> str:
    """A bar from 1 to each ratio on a logarithmic scale, with a tick at its target."""
    def x_of(ratio: float) -> float:
        return 400 + 75 * math.log2(min(max(ratio, 0.25), 16))

    bottom = 50 + 24 * len(measured)
    parts = [f'<rect width="760" height="{bottom + 30}" fill="white"/>',
             '<text x="10" y="24" font-weight="bold">Speed of SteinerFS as a multiple of its peer '
             '(black tick: the target; orange: missed)</text>']
    for line in (0.5, 1, 2, 4, 8, 16):
        parts.append(f'<path d="M{x_of(line)} 40V{bottom}" stroke="{"#555" if line == 1 else "#ddd"}"/>'
                     f'<text x="{x_of(line)}" y="{bottom + 18}" text-anchor="middle">{line}×</text>')
    for i, ratio in enumerate(measured):
        y = 58 + 24 * i
        colour = "#2b7bba" if ratio.value >= ratio.target else "#e07b1a"
        parts.append(
            f'<text x="10" y="{y + 4}">{escape(ratio.name)}</text>'
            f'<text x="310" y="{y + 4}" text-anchor="end">{ratio.value:.2f}</text>'
            f'<path d="M{x_of(1)} {y}H{x_of(ratio.value):.1f}" stroke="{colour}" stroke-width="12"/>'
            f'<path d="M{x_of(ratio.target):.1f} {y - 9}v18" stroke="black" stroke-width="2"/>')
    return (f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 760 {bottom + 30}" '
            'font-family="sans-serif" font-size="13">\n' + "\n".join(parts) + "\n</svg>\n")
