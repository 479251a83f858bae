"""Every family of codes under a real pool, and failure domains."""

import random
from itertools import combinations

import pytest
from harness.data import populate, snapshot, write_file
from harness.system import MiB

# A SPEC, its nodes, and how many of them its paper lets a pool lose.
CODES = [
    ("steiner:n=7,r=3", 7, 2),
    ("steiner:n=9,r=3", 9, 2),
    ("steiner:n=9,r=2", 9, 2),
    ("steiner:n=13,r=4", 13, 2),
    ("steiner:n=21,r=5", 21, 2),
    ("layered:n=9,k=7,r=3,design=complete", 9, 2),
    ("layered:n=9,k=7,r=4,lambda=3", 9, 2),
    ("layered:n=9,k=7,r=5,lambda=5", 9, 2),
    ("layered:n=9,k=6,r=3,lambda=1", 9, 3),
    ("layered:n=13,k=10,r=4,lambda=1", 13, 3),
    ("layered:n=8,k=6,d=6,r=4,lambda=1", 8, 2),
    ("layered:n=8,k=5,d=6,r=4,lambda=1", 8, 3),
    ("mrd:n=6,w=2", 6, 1),
    ("mrd:n=6,w=3", 6, 1),
    ("mrd:n=6,w=4", 6, 1),
    ("mrd:n=6,w=5", 6, 1),
    ("mrd:n=12,w=3", 12, 1),
    ("mrd:n=12,w=3,k=10", 12, 2),
    ("msr-design:n=8,w=4", 8, 2),
    ("spread:n=4,k=3,d=3,i=2", 4, 1),
    ("spread:n=6,k=4,d=5,i=2", 6, 2),
    ("split:n=9,k=8,d=8,l=3", 9, 1),
    ("copied:n=5,k=4,d=4,l=1", 5, 1),
    ("whole:n=4,k=2,d=2", 4, 2),
    ("fr:design=fano,k=3", 7, 4),
    ("fr:design=fano,k=5", 7, 2),
    ("fr:design=turan,n=6,r=2,k=3", 6, 3),
    ("fr:design=petersen,k=4", 10, 6),
    ("fr:design=cycle,n=7,k=4", 7, 3),
    ("fr:design=steiner-dual,n=15,r=3,k=4", 15, 11),
    ("fr:design=affine,q=3,m=2,rho=3,k=2", 9, 7),
    ("fr:design=mols,q=4,rho=3,k=3", 12, 9),
    ("bfr-transpose:n=8,k=4", 8, 4),
    ("bfr-plane:p=2,c=2,k=7,d=12,point=msr", 14, 3),
    ("bfr-plane:p=2,c=2,k=7,d=12,point=mbr", 14, 3),
    ("bfr-dcbd:b=4,c=2,sigma=1,k=4,d=6,point=msr", 8, 3),
    ("bfr-dcbd:b=4,c=3,sigma=2,k=4,d=6,point=mbr", 12, 6),
    ("bfr-relaxed:v=9,kappa=3,c=3,k=9,d=9,point=mbr", 12, 1),
    ("bfr-mds:b=4,c=3,kc=2,rho=1", 12, 4),
    ("bfr-lrc:b=6,c=2,bl=3,rhol=1,m=6", 12, 4),
    ("rs:n=9,k=7", 9, 2),
    ("clay:n=9,k=7,d=8", 9, 2),
]


def lose_and_repair_twice(pool, tolerance, size):
    width = len(pool.nodes)
    assert pool.json("status")["tolerates_now"] >= tolerance
    expected = pool.store(size)
    order = random.Random(pool.status()["code"]).sample(range(width), width)
    # The second loss leans on the nodes that the first repair rebuilt.
    for turn, lost in enumerate([order[:tolerance], order[-tolerance:]]):
        pool.destroy(lost)
        with pool.mounted() as mnt:
            assert snapshot(mnt) == expected
            if 2 * tolerance < width:
                expected |= populate(mnt, size // 4, f"degraded{turn}")
        pool.run("repair")
        pool.assert_clean()


@pytest.mark.parametrize("spec, width, tolerance", CODES, ids=[code[0] for code in CODES])
def test_a_code_loses_its_full_tolerance(box, scale, spec, width, tolerance):
    lose_and_repair_twice(box.pool(width, "--code", spec), tolerance, scale(1, 40) * MiB)


@pytest.mark.parametrize(
    "width, tolerance", [(2, 1), (3, 1), (4, 2), (5, 2), (8, 2), (16, 2), (32, 2), (7, 1), (12, 3)]
)
def test_a_default_code_loses_its_full_tolerance(box, scale, width, tolerance):
    options = [] if tolerance == 2 or width < 4 else ["--tolerate", tolerance]
    lose_and_repair_twice(box.pool(width, *options), tolerance, scale(1, 40) * MiB)


@pytest.mark.parametrize(
    "domains, options",
    [
        ("AABBCCDD", []),
        ("AAABBBCCCDDD", ["--code", "bfr-mds:b=4,c=3,kc=2,rho=1"]),
        ("AAABBBCCCDDDEEE", ["--code", "steiner:n=9,r=3"]),
    ],
)
def test_a_whole_domain_may_be_lost(box, domains, options):
    pool = box.pool(len(domains), "--domains", ",".join(domains), *options)
    members = [[i for i, name in enumerate(domains) if name == one] for one in sorted(set(domains))]
    expected = pool.store()
    # These are only in the journal.
    mnt = pool.mount()
    expected |= {name: write_file(mnt / name, 100, sync=True) for name in "ab"}
    pool.kill()
    tolerated = pool.json("status")["tolerates_domains"]
    assert tolerated >= 1
    for lost in combinations(members, tolerated):
        with pool.without(sum(lost, [])):
            pool.assert_holds(expected)
    pool.destroy(members[1])
    pool.run("repair")
    pool.assert_clean()
    with pool.without(members[2]):
        pool.assert_holds(expected)
