import numpy as np
import pytest
from statsmodels.regression.mixed_linear_model import MixedLM, MixedLMParams

from climinfer.core.errors import InputError
from climinfer.methods.projections import matrix
from climinfer.methods.select import components, sampling
from climinfer.methods.shared.ensemble_settings import Families
from climinfer.methods.shared.families import read_families
from climinfer.methods.trend.mixed import fit_lines


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("restricted", [True, False])
def test_trends_agree_with_statsmodels(restricted):
    random = np.random.default_rng(0)
    group, time = np.repeat(np.arange(9), np.arange(10, 19)), random.uniform(0, 5, 126)
    values = random.normal(15, 2, 9)[group] + random.normal(1, 0.6, 9)[group] * time
    values += random.normal(size=126)
    design, lines = np.c_[np.ones(126), time], fit_lines(time, values, group, restricted)
    free = MixedLMParams.from_components(np.ones(2), np.eye(2))
    theirs = MixedLM(values, design, group, design).fit(reml=restricted, free=free)
    assert lines.criterion == pytest.approx(-2 * theirs.llf, abs=1e-4)
    assert lines.coefficients == pytest.approx(theirs.fe_params, abs=1e-4)
    spreads = np.r_[lines.sd_groups, lines.sd_noise]
    assert spreads**2 == pytest.approx([*np.diag(theirs.cov_re), theirs.scale], rel=5e-3)


@pytest.mark.parametrize("fill", [matrix.by_least_squares, matrix.by_iteration])
@pytest.mark.parametrize("seed", range(4))
def test_an_additive_matrix_is_filled_exactly(fill, seed):
    random = np.random.default_rng(seed)
    rows, columns = random.normal(size=(5, 1)), random.normal(size=7)
    present = random.random((5, 7)) < 0.3
    present[0] = present[:, 0] = True
    filled = fill(np.where(present, rows + columns, np.nan))
    assert filled == pytest.approx(rows + columns, abs=1e-7)
    parts = np.array([rows.var(), columns.var(), 0])
    assert matrix.variance_shares(filled) == pytest.approx(parts / parts.sum(), abs=1e-7)


def test_cells_between_unconnected_parts_are_not_determined():
    present = np.array([[1, 1, 0], [0, 1, 0], [0, 0, 1]], dtype=bool)
    assert matrix.determined(present).tolist() == [[1, 1, 0], [1, 1, 0], [0, 0, 1]]


def test_components_are_those_of_the_correlation_matrix():
    values = np.random.default_rng(0).normal(size=(6, 9)) * np.arange(1, 10)
    variances = np.linalg.eigvalsh(np.corrcoef(values.T))[:3:-1]
    found = components.principal_components(values)
    assert found.shares == pytest.approx(variances / 9)
    assert found.scores.var(axis=0, ddof=1) == pytest.approx(variances)
    assert components.broken_stick(3) == pytest.approx([11 / 18, 5 / 18, 2 / 18])
    assert components.count_above_broken_stick(np.array([0.62, 0.2, 0.18])) == 1


def test_one_run_is_chosen_from_each_cluster():
    scores, clusters = np.array([[0.1], [0.5], [2], [3], [-2], [-4]]), np.arange(6) // 2
    none, runs = np.zeros(6, dtype=bool), np.eye(6, dtype=bool)
    assert sampling.one_per_cluster(scores, clusters, none, none) == {
        0: "central",
        3: "extreme",
        5: "extreme",
    }
    assert sampling.one_per_cluster(scores, clusters, runs[2], runs[0] | runs[5]) == {
        1: "central",
        2: "pinned",
        4: "extreme",
    }


def families(tmp_path, text, encoding="utf-8"):
    (tmp_path / "f.csv").write_text(text, encoding=encoding)
    return read_families(Families(file=str(tmp_path / "f.csv")), [], [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "model,family\nA-1,Météo\nB,Météo\nC,\n",
        "# note\r\nFAMILY;Model\r\nMétéo;a-1\r\nMÉTÉO.;B\r\nNA;C\r\n",
        '"model" "family"\n"1" "A-1,B" "Météo"\n',
    ],
)
def test_family_tables_in_other_dress(tmp_path, text, encoding):
    assert list(families(tmp_path, text, encoding).values()) == ["Météo"] * 2


@pytest.mark.parametrize(
    ("text", "message"),
    [("model,family\nA,x\nA,y", "in both x and y"), ("model,famly\nA,x", "no column 'family'")],
)
def test_faulty_family_tables(tmp_path, text, message):
    with pytest.raises(InputError, match=f"f.csv.*{message}"):
        families(tmp_path, text)
