"""Each kind of column gets its role from the command, as docs/columns.md says."""
import re
import struct

import anndata
import numpy as np
import pandas as pd
import pytest
from conftest import run_eagl
from fits import INVERSE, Fit, chain_rows, named
from formats import DATA, check_fit, refusal, run_fit, run_r

WORDS = ["None", "A little", "Yes, somewhat", "Yes, a lot", "Completely"]
LEVELS = ["--levels", ",".join(WORDS)]
CODES = chain_rows(80, 3, 2).apply(np.digitize, bins=[-1.2, -0.4, 0.4, 1.2]) + 1
WORDED = CODES.applymap(lambda code: WORDS[code - 1])
SITE = np.tile([1, 2, 3], 10)
SHIFTED = DATA.add(np.array([0, 4, 1])[SITE - 1], axis=0)


def saved(folder, frame):
    frame.to_csv(folder / "data.csv", index=False)
    return folder / "data.csv"


def within(frame, groups):
    return frame - frame.groupby(groups).transform("mean")


def less_slope(frame, covariate):
    return frame.apply(lambda y: y - np.polyval(np.polyfit(covariate, y, 1), covariate))


def check_partials(file, expected, *flags):
    """A regression costs degrees of freedom, which scale the estimate but not its correlations."""
    out, log = run_fit(file, *INVERSE.split(), "--no-tests", *flags)
    precision = pd.read_csv(out / "precision.csv", index_col=0)
    assert list(precision) == list(expected)
    np.testing.assert_allclose(np.linalg.inv(precision), expected.corr(), atol=1e-6)
    return log


@pytest.fixture(scope="module", name="declared")
def files_that_declare_types(tmp_path_factory):
    folder = tmp_path_factory.mktemp("declared")
    saved(folder, SHIFTED.assign(site=SITE, age=20 + np.arange(30) * 7 % 23))
    run_r("""x <- read.csv("data.csv")
             x$site <- haven::labelled(as.double(x$site), c(Leeds = 1, Oslo = 2, Lyon = 3))
             x$age <- haven::labelled(as.double(x$age), c(youngest = 20))
             haven::write_sav(x, "data.sav")
             haven::write_dta(x, "data.dta")""", folder)
    obs = pd.DataFrame({"site": pd.Categorical(SITE.astype(str)), "dose": SITE},
                       index=[f"cell{i}" for i in range(30)])
    anndata.AnnData(SHIFTED.to_numpy(), obs, pd.DataFrame(index=list(DATA)),
                    dtype=float).write_h5ad(folder / "data.h5ad")
    return folder


@pytest.mark.parametrize("name", ["data.sav", "data.dta", "data.h5ad"])
def test_a_declared_category_is_a_factor(declared, name):
    log = check_partials(declared / name, within(SHIFTED, SITE), "--adjust", "site",
                         "--columns", "x*")
    assert "a factor with 3 levels" in log


def test_numbers_with_few_labels_or_none_are_a_slope(declared):
    age = pd.read_csv(declared / "data.csv").age
    check_partials(declared / "data.sav", less_slope(SHIFTED, age), "--adjust", "age",
                   "--ignore", "site")
    check_partials(declared / "data.h5ad", less_slope(SHIFTED, SITE), "--adjust", "dose")


def test_an_item_with_value_labels_is_a_variable_whose_labels_na_can_name(declared):
    table = pd.read_csv(declared / "data.csv")
    check_fit(declared / "data.sav", table)
    check_fit(declared / "data.dta", table[table.site != 3], "--na", "Lyon")


def test_a_case_weight_is_left_out_with_a_warning(declared, tmp_path):
    file = bytearray((declared / "data.sav").read_bytes())
    struct.pack_into("<i", file, 76, 5)  # the header's weight_index, from 1
    (tmp_path / "weighted.sav").write_bytes(file)
    log = check_fit(tmp_path / "weighted.sav", SHIFTED.assign(site=SITE))
    assert re.search("warning: .* the weight of each case: 'age'; the fit is unweighted", log)


def subjects(seed):
    """Four independent variables, each with its own level in each of 12 subjects."""
    generator = np.random.default_rng(seed)
    subject = generator.permutation(np.repeat(np.arange(1, 13), 10))
    levels = 2 * generator.normal(size=(12, 4))
    return named(generator.normal(size=(120, 4)) + levels[subject - 1]), subject


def test_a_slope_for_numbered_subjects_is_cautioned_and_factor_is_the_remedy(tmp_path):
    frame, subject = subjects(1)
    file = saved(tmp_path, frame.assign(person=subject))
    caution = Fit(tmp_path, file, f"{INVERSE} --adjust person").cautions["dependent-rows"]
    assert "add --factor person" in caution
    log = check_partials(file, within(frame, subject), "--adjust", "person", "--factor", "person")
    assert "warning" not in log


def test_a_slope_that_fits_is_not_cautioned(tmp_path):
    dose = np.random.default_rng(2).integers(1, 9, 200)
    frame = chain_rows(200, 4, 3).add(dose, axis=0).assign(dose=dose)
    assert Fit(tmp_path, frame, f"{INVERSE} --adjust dose").cautions == {}


@pytest.mark.parametrize("options", ["", "--ignore subject_id"])
def test_an_identifier_shows_repeated_measures_wherever_it_stands(tmp_path, options):
    frame, subject = subjects(4)
    frame.insert(0, "day", pd.date_range("2024-01-01", periods=120))
    fit = Fit(tmp_path, frame.assign(subject_id=subject), f"{INVERSE} {options}")
    assert list(fit.precision) == ["x1", "x2", "x3", "x4"]
    assert "Rows with the same 'subject_id'" in fit.cautions["dependent-rows"]


@pytest.mark.parametrize("spelling", [("FALSE", "TRUE"), ("False", "True"), ("false", "true")])
def test_true_and_false_are_one_and_zero(tmp_path, spelling):
    smokes = (DATA.x1 + DATA.x3 > 0) * 1
    frame = DATA.assign(x2=np.array(spelling)[smokes])
    frame.loc[3, "x2"] = "None"
    check_fit(saved(tmp_path, frame), DATA.assign(x2=smokes).drop(3))


@pytest.mark.parametrize("name", ["Age, in years", "1,25(OH)2D", "x1,age"])
def test_a_name_may_hold_a_comma(tmp_path, name):
    frame = SHIFTED.assign(**{name: SITE})
    file = saved(tmp_path, frame)
    check_fit(file, SHIFTED, "--ignore", name)
    check_fit(file, frame[["x2", name]], "--columns", f"x2,{name}")
    check_partials(file, within(SHIFTED, SITE), "--adjust", name, "--factor", name)


def test_a_name_with_a_comma_may_be_that_of_a_row(tmp_path):
    frame = SHIFTED.assign(**{"1,25(OH)2D": SITE, "x1,age": SITE})
    frame.rename(index="s{}".format).T.to_csv(tmp_path / "turned.csv")
    check_fit(tmp_path / "turned.csv", frame.drop(columns="1,25(OH)2D"), "--transpose",
              "--ignore", "1,25(OH)2D")
    assert "has both 'x1' and 'x1,age'" in refusal(tmp_path / "turned.csv", "--transpose",
                                                   "--ignore", "x1,age")


@pytest.mark.parametrize("low, high", [
    ("Not at all - 1", "Completely - 5"), ("1 = never", "5 = always"), ("1 (low)", "5 (high)")])
def test_a_scale_may_have_labels_at_its_ends(tmp_path, low, high):
    codes = CODES.set_axis(["Item-1", "Item-2", "Item-3"], axis=1)
    codes.iloc[[0, 30, -1]] = [1, 5, 1]  # such rows are no units, header or footer
    check_fit(saved(tmp_path, codes.replace({1: low, 5: high})), codes)


@pytest.mark.parametrize("word", ["Refused", "Refused - 99"])
def test_a_word_off_the_scale_is_refused_with_advice_that_keeps_the_ends(tmp_path, word):
    frame = CODES.replace({1: "Not at all - 1", 5: "Completely - 5"})
    frame.loc[40, "x2"] = word
    message = refusal(saved(tmp_path, frame))
    assert f"line 42, column 2 ('x2'): '{word}'" in message and "Completely" not in message
    check_fit(tmp_path / "data.csv", CODES.drop(40), "--na", word)


def test_worded_answers_need_levels(tmp_path):
    assert "with --levels" in refusal(saved(tmp_path, WORDED))
    check_fit(tmp_path / "data.csv", CODES, *LEVELS)

    others = {"age": np.arange(80) * 7 % 31, "height": np.arange(80) * 5 % 17}
    file = saved(tmp_path, WORDED.assign(town=np.tile(["Oslo", "Lyon"], 40), **others))
    assert re.search("warning: .* 'x1', 'x2' and 'x3' share the answers .* with --levels",
                     check_fit(file, pd.DataFrame(others)))
    assert "left out as text: 'town'" in check_fit(file, CODES.assign(**others), *LEVELS)


def test_na_names_an_answer(tmp_path):
    frame = WORDED.copy()
    frame.loc[:4, "x3"] = "Sorry, no idea"
    file = saved(tmp_path, frame)
    assert "--levels does not list 'Sorry, no idea', which 'x3' has in row 1" in refusal(
        file, *LEVELS)
    check_fit(file, CODES[5:], *LEVELS, "--na", "Sorry, no idea")


def test_other_levels_are_another_fit(tmp_path):
    out, _ = run_fit(saved(tmp_path, WORDED), *LEVELS, "--gamma", 0.1)
    flags = ["fit", tmp_path / "data.csv", "--out", out, "--gamma", 0.1, "--levels"]
    run_eagl(*flags, LEVELS[1])
    run_eagl(*flags, ",".join(WORDS[1:] + WORDS[:1]), status=2)


def test_a_long_scale_that_is_called_ordinal_gives_lavaans_correlations(tmp_path):
    items = chain_rows(300, 4, 5).apply(np.digitize, bins=np.linspace(0, 2.4, 10))
    items["x4"] //= 3
    file = saved(tmp_path, items)
    run_r("""x <- read.csv("data.csv")
             write.csv(lavaan::lavCor(x, ordered = names(x)), "lavaan.csv")""", tmp_path)
    options = f"{INVERSE} --correlation polychoric"
    assert "named in --ordinal" in Fit(tmp_path, file, options).log
    np.testing.assert_allclose(Fit(tmp_path, file, f"{options} --ordinal x*").fitted_correlations(),
                               pd.read_csv(tmp_path / "lavaan.csv", index_col=0), atol=1e-4)


@pytest.mark.parametrize("flags, message", [
    ("--factor sight", "no column 'sight'"),
    ("--ordinal y*", "no column 'y*'"),
    ("--factor number", "'number' has a different value in every row"),
    ("--adjust name", "'name' has a different value in every row"),
    ("--factor site --ordinal s*", "'site' is in both --factor and --ordinal"),
    ("--ordinal answer", "'answer' holds words; give their order with --levels"),
    ("--levels no,yes", "--levels does not list 'maybe', which 'answer' has in row 2"),
    ("--levels low,high", "no column that could be a variable holds any of these words"),
    ("--levels no,maybe,yes,no", "--levels lists 'no' more than once")])
def test_bad_options_for_columns_are_named(tmp_path, flags, message):
    frame = DATA.assign(site=SITE, number=np.arange(30) + 1, name=[f"p{i}" for i in range(30)],
                        answer=np.array(["no", "maybe", "yes"])[SITE - 1])
    assert message in refusal(saved(tmp_path, frame), *flags.split())
