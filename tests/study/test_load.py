import ast
import json

import jsonschema
import pytest
from ruamel.yaml import YAML

from climinfer.core.errors import InputError
from climinfer.study.load import load_study
from climinfer.study.reference import json_schema, reference_page
from climinfer.study.signatures import stub_file
from workflow_runner import ROOT

STUDY = """\
datasets:
  NO: {files: a.nc, missing: 1e20}
  models: {files: "{model}.nc"}
analyses:
  test:
    method: compare
    prepare:
      period: [1950-03, 2000]
      space: {laplacians: 4}
    reference: NO
    candidates: models
    alpha: 1e-2
"""


@pytest.fixture
def load(tmp_path):
    def loaded(text, encoding="utf-8"):
        (tmp_path / "study.yaml").write_text(text, encoding)
        return load_study(tmp_path / "study.yaml")

    return loaded


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_values_mean_what_they_say_in_any_encoding(load, encoding):
    study = load(f"# Größe\n{STUDY}".replace("\n", "\r\n"), encoding)
    analysis = study.analyses["test"]
    assert (analysis.alpha, analysis.reference.dataset) == (0.01, "NO")
    assert analysis.prepare.period == ("1950-03", "2000")
    assert study.datasets["NO"].missing == [1e20]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("alpha", "alfa", "line 12, analyses.test: unknown key 'alfa'; the nearest is 'alpha'"),
        (
            "laplacians",
            "Laplacians",
            "line 9, analyses.test.prepare.space: unknown key 'Laplacians'.* is 'laplacians'",
        ),
        ("analyses", "analysis", "line 4: unknown key 'analysis'; the nearest is 'analyses'"),
        (
            "method: compare",
            "method: comprae",
            "unknown method 'comprae'; the nearest is 'compare'",
        ),
        (
            "candidates: models",
            "candidates: model",
            "unknown dataset 'model'; the nearest is 'models'",
        ),
        ("1e-2", "5", "line 12, analyses.test.alpha: should be less than 1"),
        ("alpha: 1e-2", "order: true", "line 12, analyses.test.order: must be a number"),
        ("1950-03, 2000", "2000, 1950", "line 8.*ends .1950. before it starts"),
        ("1950-03", "1950-13", "'1950-13' is neither a year nor YYYY-MM"),
        ('"{model}.nc"', "{model}.nc", "line 3 is not valid YAML.*in quotes"),
        ("    alpha", "\talpha", "line 12 is not valid YAML.*not tabs"),
        ("alpha: 1e-2", "reference: models", "line 12 is not valid YAML.*duplicate key"),
        ("    reference: NO\n", "", "give either `reference` and `candidates`"),
        ("  test:", "  ../test:", "cannot name a folder"),
        ("files: a.nc, ", "", "line 2, datasets.NO: `files` is missing"),
    ],
)
def test_faults_are_placed_and_explained(load, old, new, message):
    with pytest.raises(InputError, match=rf"study\.yaml: .*{message}"):
        load(STUDY.replace(old, new))


def test_the_generated_files_are_current():
    assert (ROOT / "docs/study.md").read_text() == reference_page(), "./run generate"
    assert json.loads((ROOT / "config/schema.json").read_text()) == json_schema(), "./run generate"
    stubs = (ROOT / "src/climinfer/api/calls.pyi").read_text()
    assert ast.dump(ast.parse(stubs)) == ast.dump(ast.parse(stub_file())), "./run generate"


def test_the_json_schema_takes_the_demo_and_refuses_an_unknown_key():
    demo = YAML(typ="safe").load(ROOT / "config/demo.yaml")
    jsonschema.validate(demo, json_schema())
    demo["datasets"]["observed"]["varible"] = "tos"
    with pytest.raises(jsonschema.ValidationError, match="varible"):
        jsonschema.validate(demo, json_schema())


def test_names_that_look_like_numbers_keep_their_spelling(tmp_path):
    (tmp_path / "s.yaml").write_text("""
seed: 010
datasets: {1.10: {files: a.nc, select: {member: [1231.010, 1e5], date: 2000-01-01}, missing: 1e5}}
analyses: {a: {method: describe, dataset: {dataset: 1.10, members: [002], period: [0850, 1849]}}}
""")
    study = load_study(tmp_path / "s.yaml")
    assert study.datasets["1.10"].select == {"member": ["1231.010", "1e5"], "date": ["2000-01-01"]}
    assert (study.seed, study.datasets["1.10"].missing) == (10, [100000])
    assert study.analyses["a"].dataset.members == ["002"]
