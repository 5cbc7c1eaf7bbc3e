"""Each fault of a text case is named by its key, with what would be right."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from damrisk_xl import InputError, evaluate
from tests.support.cases import case_of, document, problems_of

NORMAL = {"distribution": "normal", "mean": 20.0, "sd": 1.0}


@pytest.mark.parametrize(
    ("inputs", "place", "words"),
    [
        ({"crest_width": None}, "inputs.crest_width", "missing"),
        ({"crest_width": "wide"}, "inputs.crest_width", "number"),
        ({"crest_widht": 8}, "inputs.crest_widht", "Did you mean crest_width"),
        ({"uplift_model": "obsreved"}, "inputs.uplift_model", "observed"),
        ({"crest_elevation": 500}, "inputs.crest_elevation", "above the base"),
        ({"crest_width": -1}, "inputs.crest_width", "at least 0"),
        ({"crest_width": NORMAL}, "inputs.crest_width", "cannot be random"),
        ({"downstream_break_depth": 200}, "inputs.downstream_break_depth", "below the base"),
        ({"section_step": 0.01}, "inputs.section_step", "sections"),
        ({"base_elevation": 490}, "zones.lower.bottom_elevation", "no zone covers the base"),
        ({"wind_speed": NORMAL | {"sd": -1, "period": 1}}, "inputs.wind_speed.sd", "0"),
        ({"wind_speed": NORMAL}, "inputs.wind_speed.period", "period is missing"),
        ({"reservoir_level": NORMAL | {"mean": 630}}, "inputs.reservoir_level.period", "period is missing"),
        ({"seismic_intensity": NORMAL | {"mean": 5}}, "inputs.seismic_intensity.period", "period is missing"),
        ({"cohesion": NORMAL | {"period": 1}}, "inputs.cohesion.period", "a strength has no period"),
        ({"seismic_acceleration": 0.1}, "inputs.seismic_acceleration", "both"),
        ({"sediment_unit_weight": None}, "inputs.sediment_unit_weight", "a sediment level is given"),
        ({"seismic_method": "spectral"}, "inputs.concrete_modulus", "spectral"),
        ({"uplift_model": "drained", "drain_position": 120, "drain_head_ratio": 0.3}, "inputs.drain_position", "109.6"),
        ({"friction": 0.9}, "correlations[1].between[1]", "not random"),
        ({"cohesion": {"distribution": "lognormal", "mean": 400, "cov": 3}}, "correlations[1].coefficient", "cohesion"),
        ({"tailwater_level": {"level": [1, 3, 2], "value": [1, 2, 3]}}, "inputs.tailwater_level.level[3]", "monotonic"),
        ({"live_load": {"level": [1, 2], "value": [1, 2]}}, "inputs.live_load", "cannot be a curve"),
    ],
)
def test_one_fault_gives_one_problem(inputs, place, words):
    problems = problems_of(document("gerd", **inputs))
    assert list(problems) == [place]
    assert words in problems[place]


def test_every_problem_is_given_at_once():
    content = document(
        "gerd", {"consequence_class": "CC1", "seed": -1}, crest_elevation=400, fetch="far", friction=None
    )
    content["zones"][1]["strength"]["cov"] = -0.1
    assert problems_of(content).keys() == {
        "analysis.allowable_annual_probability",
        "analysis.reliability_factor",
        "analysis.seed",
        "inputs.crest_elevation",
        "inputs.fetch",
        "inputs.friction",
        "zones.middle.strength.cov",
    }


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"format_version": 99}, "format_version"),
        ({"kind": "arch_dam"}, "kind"),
        ({"zones": []}, "zones"),
        ({"weights": []}, "weights"),
        ({"galleries": [{"x": 1, "floor_elevation": 508, "width": 3, "height": 3}]}, "galleries[1].x"),
        ({"galleries": [{"x": 9, "floor_elevation": 508, "width": 3, "height": 3}] * 2}, "galleries[2].x"),
        ({"sources": {"fetsh": "a note"}}, "sources.fetsh"),
        ({"load_cases": [{"name": "a", "combination": "usual"}]}, "load_cases.a.combination"),
        (
            {"load_cases": [{"name": "a", "combination": "basic", "inputs": {"crest_width": 9}}]},
            "load_cases.a.inputs.crest_width",
        ),
        (
            {"load_cases": [{"name": "a", "combination": "basic", "inputs": {"seismic_intensity": 7}}]},
            "load_cases.a.inputs.seismic_intensity",
        ),
        (
            {"load_cases": [{"name": "a", "combination": "basic", "inputs": {"cohesion": NORMAL}}]},
            "load_cases.a.inputs.cohesion",
        ),
    ],
)
def test_faults_outside_the_inputs(change, place):
    assert list(problems_of(document("gerd") | change)) == [place]


def test_a_load_case_is_checked_like_the_case():
    drained = {"name": "drains", "combination": "special", "inputs": {"uplift_model": "drained", "drain_position": 8}}
    assert (
        "in load case 'drains'" in problems_of(document("gerd") | {"load_cases": [drained]})["inputs.drain_head_ratio"]
    )


def _paths(node, path=()):
    children = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    for key, child in children:
        yield (*path, key)
        yield from _paths(child, (*path, key))


JUNK = [
    None,
    "",
    "text",
    "random",
    -1,
    0,
    1e-300,
    1e300,
    10**30,
    float("nan"),
    True,
    [],
    [1],
    [[]],
    {},
    {"a": {}},
    {"value": []},
]


@settings(max_examples=400)
@given(st.sampled_from(["gravity_all_loads", "kremenchuk", "thac_mo"]), st.data())
def test_any_junk_gives_a_result_or_a_clear_error(name, data):
    content = document(name) | {"load_cases": [{"name": "a", "combination": "basic", "inputs": {"wind_speed": 20}}]}
    *parents, last = data.draw(st.sampled_from(list(_paths(content))))
    node = content
    for key in parents:
        node = node[key]
    node[last] = data.draw(st.sampled_from(JUNK))
    try:
        assert evaluate(case_of(content)).values
    except InputError as refused:
        assert all(problem.message for problem in refused.problems)
