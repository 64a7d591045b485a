"""Ordinary commands that are easy to answer wrongly, kept beside the checkout with their files."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from helpers import run

CASES = Path(__file__).resolve().parents[3] / "shared" / "cases" / "defaults"
if not CASES.is_dir():
    pytest.skip("the cases are not beside this checkout", allow_module_level=True)

INDEX = json.loads((CASES / "index.json").read_bytes())


@pytest.mark.parametrize("case", INDEX, ids=range(len(INDEX)))
def test_it_is_answered_rightly_or_refused(case, tmp_path, monkeypatch):
    shutil.copytree(CASES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    if "before" in case:
        assert run(shlex.split(case["before"])).exit_code == 0
    result = run([*shlex.split(case["run"]), "--json"])

    refusal = case.get("refused") or case.get("or_refused")
    if "refused" in case or (refusal and result.exit_code):
        assert result.exit_code == 2
        assert re.search(refusal, result.stderr)
        return
    assert result.exit_code == 0, result.stderr
    answer, factor = json.loads(result.stdout), case.get("within", 1.1)
    for key, right in case["gives"].items():
        if key == "blocking" and right == 0:  # the index gives four decimals at most
            assert round(answer[key], 4) == 0
        elif isinstance(right, float):
            assert right / factor <= answer[key] <= right * factor
        else:
            assert answer[key] == right
