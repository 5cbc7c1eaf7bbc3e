"""Cascades, against the closed forms for like structures."""

import pytest
import tomli_w

from damrisk_xl import InputError, assess, evaluate, load_case
from tests.support.cases import document, saved

FRICTION = {"distribution": "normal", "mean": 0.75, "sd": 0.1}
COHESION = {"distribution": "lognormal", "mean": 6.0, "cov": 0.4}
LEVEL = {"distribution": "gumbel", "mean": 5.5, "sd": 0.1, "period": 1}
ALL = ["friction", "cohesion", "reservoir_level"]


def dam(coefficient=0.6, **analysis):
    content = document("punmia_8_9", analysis, friction=FRICTION, cohesion=COHESION, reservoir_level=LEVEL)
    return content | {"correlations": [{"between": ["friction", "cohesion"], "coefficient": coefficient}]}


def cascade(folder, shared, members=None, files=None, **analysis):
    for name, content in (members or {"a": dam(), "b": dam()}).items():
        saved(content, folder / f"{name}.toml")
    rows = files or [(name, f"{name}.toml") for name in members or "ab"]
    content = {
        "kind": "cascade",
        "shared": shared,
        "analysis": {"consequence_class": "CC3", "time_basis": "service_life"} | analysis,
        "structures": [{"name": name, "file": file} for name, file in rows],
    }
    (folder / "cascade.toml").write_text(tomli_w.dumps(content), encoding="utf-8")
    return folder / "cascade.toml"


def probabilities(path, method):
    risks = assess(load_case(path), method=method, trials=400_000 if method == "monte_carlo" else None).limit_states
    return {key: risk.estimate.probability for key, risk in risks.items()}


@pytest.mark.parametrize("method", ["monte_carlo", "auto"])
@pytest.mark.parametrize("shared", [ALL, [], ["cohesion"], ["friction", "reservoir_level"]])
def test_sharing_changes_the_union_and_never_a_member(tmp_path, shared, method):
    risks = probabilities(cascade(tmp_path, shared), method)
    p, tolerance = probabilities(tmp_path / "a.toml", "monte_carlo")["any"], 0.04 if method == "monte_carlo" else 0.1
    assert (risks["a"], risks["b"]) == pytest.approx((p, p), rel=tolerance)
    if shared == ALL:
        assert risks["any"] == risks["a"] == risks["b"]
    elif not shared:
        assert risks["any"] == pytest.approx(1 - (1 - p) ** 2, rel=tolerance)
    else:
        assert risks["a"] < risks["any"] < 1 - (1 - risks["a"]) * (1 - risks["b"]) + tolerance * p


def test_the_cascades_period_rules_and_each_member_keeps_its_class(tmp_path):
    members = {"a": dam(time_basis="annual", consequence_class="CC3"), "b": document("thac_mo")}
    case = load_case(cascade(tmp_path, ["reservoir_level"], members, service_life=50))
    content = assess(case, method="monte_carlo", trials=50_000).to_json()
    risks = content["limit_states"]
    assert [risks[key]["allowable_annual_probability"] for key in ("a", "b", "any")] == [5e-5, 5e-4, 5e-5]
    assert [member.analysis.years for member in case.members.values()] == [50, 50]
    independent = 1 - (1 - risks["a"]["probability"]) * (1 - risks["b"]["probability"])
    assert content["if_independent"]["probability"] == pytest.approx(independent)
    assert {"a.normal_force", "b.runup"} <= evaluate(case).values.keys()


@pytest.mark.parametrize("as_workbook", [False, True])
@pytest.mark.parametrize(
    ("arguments", "key", "words"),
    [
        ({"shared": [], "files": [("a", "a.toml"), ("b", "gone.toml")]}, "structures.b.file", "gone.toml"),
        ({"shared": [], "files": [("a", "a.toml"), ("b", "cascade.toml")]}, "structures.b.file", "cascade"),
        ({"shared": ["fetch"]}, "shared[1]", "random in 0"),
        ({"shared": ALL, "members": {"a": dam(0.6), "b": dam(-0.2)}}, "shared[", "friction"),
    ],
)
def test_bad_cascades_name_the_file_and_the_cell(command, tmp_path, arguments, key, words, as_workbook):
    path = cascade(tmp_path, **arguments)
    if as_workbook:
        assert command("convert", path, path.with_suffix(".xlsx"))[0] == 0
        path = path.with_suffix(".xlsx")
    with pytest.raises(InputError) as refused:
        load_case(path)
    (problem,) = refused.value.problems
    assert problem.place.startswith(f"{path.name}: {'Setup!' if as_workbook else key}")
    assert words in problem.message


def test_a_cascade_that_contains_itself_through_another(tmp_path):
    outer = cascade(tmp_path, [], files=[("a", "a.toml"), ("b", "inner.toml")])
    (tmp_path / "inner.toml").write_text(outer.read_text().replace("inner.toml", "cascade.toml"))
    with pytest.raises(InputError, match="contains itself"):
        load_case(outer)


def test_faults_of_the_cascade_and_of_a_member_come_together(tmp_path):
    path = cascade(tmp_path, [], files=[("a", "a.toml"), ("a", "b.toml")])
    path.write_text(path.read_text().replace('time_basis = "service_life"', ""))
    (tmp_path / "b.toml").write_text(tomli_w.dumps(document("punmia_8_9", crest_width=-1)))
    with pytest.raises(InputError) as refused:
        load_case(path)
    places = {problem.place for problem in refused.value.problems}
    assert places == {
        "cascade.toml: structures.a.name",
        "cascade.toml: analysis.time_basis",
        "b.toml: inputs.crest_width",
    }


def test_a_members_first_year_is_judged_by_its_own_class(tmp_path):
    """Φ((0.606 − 0.95)/0.1) is 2.9e-4: over CC3's 5e-5, and under CC2-1's 5e-4."""
    strict = document("punmia_8_9", {"consequence_class": "CC3"}, friction=FRICTION | {"mean": 0.95})
    assessment = assess(load_case(cascade(tmp_path, [], {"a": strict}, consequence_class="CC2-1")))
    assert (assessment.verdict, assessment.first_year_contradicts) == ("pass", False)
    assert assessment.warnings[0].startswith("a: FIRST YEAR")
