"""A saved plan loads only while its verdict belongs to its problem."""

import json
from pathlib import Path

import pytest

import waveplace as wp

STORED = Path(__file__).parents[1] / "stored"
EDITS = {
    "wavelengths": lambda plan: plan["problem"].update(wavelengths=1),
    "more wavelengths": lambda plan: plan["problem"].update(wavelengths=80),
    "load": lambda plan: plan["problem"].update(total_load=5.0),
    "duplex": lambda plan: plan["problem"].pop("duplex"),
    "pools": lambda plan: plan.update(pools=[[site, 1] for site, _ in plan["pools"]]),
    "sites as installed": lambda plan: plan["settings"].update(installed=plan["converters"]),
    "no sites installed": lambda plan: plan["settings"].update(installed=[]),
    "verdict": lambda plan: plan.update(verdict="missed"),
    "target": lambda plan: plan.update(target=0.5),
    "target and meets": lambda plan: plan.update(target=0.001, meets=False),
    "interval": lambda plan: plan.update(interval=[0.001, 0.002]),
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A plan of today, one whose digest left out its settings, and one with no digest."""
    old = STORED / "plan-v2.json"
    new = tmp_path_factory.mktemp("plans") / "plan.json"
    wp.plan(wp.Plan.load(old).problem, 0.02, time_limit=3).save(new)
    return {"without a digest": old, "version 3": STORED / "plan-v3.json", "with a digest": new}


def edited(path, edit, folder):
    plan = json.loads(path.read_text("utf-8"))
    edit(plan)
    (folder / "edited.json").write_text(json.dumps(plan), "utf-8")
    return folder / "edited.json"


@pytest.mark.parametrize(
    ("file", "edit"),
    [("with a digest", edit) for edit in EDITS if edit != "no sites installed"]
    + [("version 3", edit) for edit in ("wavelengths", "no sites installed", "target")]
    + [("without a digest", edit) for edit in ("sites as installed", "verdict", "target")],
)
def test_an_edited_plan_is_refused_with_the_cure(files, file, edit, tmp_path):
    with pytest.raises(wp.WaveplaceError, match=r"were changed|disagree") as error:
        wp.Plan.load(edited(files[file], EDITS[edit], tmp_path))
    assert "compute the plan again" in str(error.value)


def test_a_digest_shows_the_smallest_change_even_after_saving_again(files, tmp_path):
    wp.Plan.load(files["with a digest"]).save(again := tmp_path / "again.json")
    path = edited(again, lambda plan: plan["problem"].update(total_load=4.001), tmp_path)
    with pytest.raises(wp.WaveplaceError, match="were changed"):
        wp.Plan.load(path)


def test_another_program_may_lay_a_plan_out_anew(files, tmp_path):
    path = files["with a digest"]
    text = json.dumps(json.loads(path.read_text("utf-8")), sort_keys=True, indent=7)
    assert '"total_load": 4.0,' in text
    (tmp_path / "tidied.json").write_text(text.replace(": 4.0,", ": 4,"), "utf-8")
    assert wp.Plan.load(tmp_path / "tidied.json") == wp.Plan.load(path)
