"""The commands in the docs, run as they are written."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest
from harness.data import populate, rot, snapshot
from harness.pool import UNHEALTHY
from harness.system import mount_table, private_mounts, run, steinerfs, wait_until

ROOT = Path(__file__).parents[2]
OPERATING = (ROOT / "docs/operating.md").read_text()
TANK = Path("/mnt/tank")


def section(heading):
    return re.split(r"\n##+ ", OPERATING.split(f"# {heading}\n")[1])[0]


def blocks(text):
    return re.findall(r"^```\w*\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def block(heading, index=0):
    return blocks(section(heading))[index]


def lose(*disks):
    for disk in disks:
        shutil.rmtree(f"/srv/disk{disk}/tank")


@pytest.fixture
def shell(box, monkeypatch):
    """shell(text, statuses) runs a line for each status, on a machine with the docs' disks."""
    tools = box.directory("bin")
    shutil.copy(steinerfs(), tools / "steinerfs")
    monkeypatch.setenv("PATH", f"{tools}:{os.environ['PATH']}")
    monkeypatch.chdir(box.root)

    def run_lines(text, statuses=None):
        lines = text.splitlines()
        for line, status in zip(lines, statuses or [0] * len(lines), strict=True):
            run("bash", "-c", line, expect=status)

    with private_mounts():
        for point in ["/srv", "/mnt", *(f"/srv/disk{disk}" for disk in range(1, 10))]:
            os.makedirs(point, exist_ok=True)
            run("mount", "-t", "tmpfs", "tmpfs", point)
        try:
            yield run_lines
        finally:
            if TANK in mount_table():
                run("steinerfs", "unmount", TANK)


@pytest.fixture
def stored(shell):
    shell(block("Set up"))
    expected = populate(TANK)
    shell("steinerfs scrub /mnt/tank")
    return expected


def test_past_one_machine(shell):
    shell(block("Past one machine"))
    status = run("bash", "-c", "steinerfs status --json /srv/?/disk?").stdout
    assert json.loads(status)["tolerates_domains"] == 1


def assert_healthy(shell, expected):
    shell("steinerfs fsck /mnt/tank")
    assert snapshot(TANK) == expected


@pytest.mark.parametrize(
    "heading, index",
    [("A disk died", 0), ("A disk died", 1), ("A disk died and there is no new one", 1)],
)
def test_a_lost_disk(shell, stored, heading, index):
    lose(3)
    shell(block(heading, index))
    assert_healthy(shell, stored)


def test_healing_onto_the_pool(shell):
    shell(block("Set up").replace("format", "format --spare 1"))
    expected = populate(TANK)
    lose(3)
    shell(block("A disk died and there is no new one"))
    assert_healthy(shell, expected)


@pytest.mark.parametrize(
    "heading, statuses",
    [("A node's error counts rise", [0, 0]), ("fsck finds faults in the tree", [1])],
)
def test_rot(shell, stored, heading, statuses):
    rot(max(Path("/srv/disk3").glob("tank/shards/*/*"), key=os.path.getsize))
    shell(block(heading), statuses)
    assert_healthy(shell, stored)


def test_past_the_tolerance(shell, stored):
    heading = "More disks are lost than the code survives"
    shell("steinerfs unmount /mnt/tank")
    lose(1, 2, 3)
    shell(block(heading), [UNHEALTHY, UNHEALTHY])
    assert snapshot(Path("/srv/rescue")).keys() == stored.keys()
    shell(block(heading, 1), [UNHEALTHY])
    shell(block("Set up").splitlines()[-1])
    shutil.rmtree(TANK / "tree")
    wait_until(lambda: run("steinerfs", "scrub", TANK, expect=None).returncode == 0, "health")


def test_reshaping(shell, stored):
    keep, widen, remove, *others = re.findall(r"\| `(--.*)` \|", section("Reshaping"))
    narrow_again = "--remove /srv/disk10/tank --tolerate 2"
    for options in [widen, narrow_again, keep, remove, *others, ""]:
        shell(f"steinerfs reshape {options} /mnt/tank")
    assert_healthy(shell, stored)


def test_metrics(shell, stored):
    shell(block("Monitoring", 1).splitlines()[-1])
    metrics = Path("tank.prom").read_text()
    names = re.findall(r"steinerfs_[\w*]+", section("Monitoring"))
    assert names and all(re.search(name.replace("*", r"\w+"), metrics) for name in names)


def test_the_manuals_examples(shell):
    TANK.mkdir()
    shell(blocks((ROOT / "tools/man/steinerfs.8.scd").read_text())[-1])
    assert_healthy(shell, {})


def test_the_transcripts_about_codes(shell):
    page = (ROOT / "docs/codes.md").read_text()
    plan, placement, design, refusal = (text.split("\n", 1) for text in blocks(page))
    assert run("bash", "-c", plan[0][2:]).stdout == plan[1]
    assert Path("codes-9.svg").read_text() == (ROOT / "docs/codes-9.svg").read_text()
    assert "\n".join(placement) in run("steinerfs", "code", "steiner:n=9,r=3").stdout
    contents, command = design[1].split("$ ")
    Path("fano.txt").write_text(contents)
    shell(command)
    assert run("bash", "-c", refusal[0][2:], expect=None).stderr == refusal[1]
