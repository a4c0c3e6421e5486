import json
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest

from mlr.reserves.calculator.estimates import Method, estimate
from mlr.reserves.calculator.reading import read_triangle
from tests.support.prerequisites import ROOT, require

PEER = ROOT / ".venv/chainladder/bin/python"


def test_the_peers_own_samples_give_its_own_results():
    require(PEER.exists(), "run `make chainladder`")
    script = Path(__file__).with_name("ask_chainladder.py")
    cases = json.loads(subprocess.check_output([PEER, "-I", script]))
    assert len(cases) > 25
    for case in cases:
        triangle = read_triangle(case["matrix"].encode(), cumulative=True)
        found = estimate(triangle, Method(last=case["last"], tail=Decimal(str(case["tail"] or 1))))

        def agrees(ours, theirs):
            return list(map(float, ours)) == pytest.approx(theirs, rel=1e-6, abs=0.02)

        assert agrees([period.unpaid for period in found.periods], case["unpaid"]), case["name"]
        if case["error"] is not None:
            errors = [each.standard_error for each in (*found.periods, found)]
            assert agrees(errors, [*case["errors"], case["error"]]), case["name"]
