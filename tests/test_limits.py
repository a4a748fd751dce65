import json
import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_every_documented_limit_is_enforced_and_named_under_a_memory_cap(tmp_path):
    page = (ROOT / "docs" / "limits.md").read_text()
    limits = dict(re.findall(r"^\| (.+?) \| (\d[\d,e+]*) \|", page, re.MULTILINE))
    # Each BLAS thread reserves a buffer, which the cap would count.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": str(ROOT)}
    script = [sys.executable, ROOT / "tests" / "refusals.py"]
    refusals = json.loads(subprocess.check_output(script, cwd=tmp_path, env=environment))
    assert list(refusals) == list(limits)
    for what, limit in limits.items():
        assert refusals[what] is not None, what
        numbers = re.findall(r"\d+(?:e\+\d+)?", refusals[what]["message"].replace(",", ""))
        assert limit.replace(",", "") in numbers, (what, refusals[what]["message"])
