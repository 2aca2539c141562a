"""Files in the layouts of common downloads, and the advice that comes with a refusal."""
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, run_eagl
from fits import Fit, chain_rows
from results_file import read_table
from test_applications import CLASSIFICATION, PORTFOLIO, monthly_returns, run_on, two_classes

LAYOUTS = ROOT / "tests" / "inputs" / "layouts"
DATA = chain_rows(30, 3, 1).round(2)
TEXT = DATA.to_csv(index=False)
HEADER, *LINES = TEXT.splitlines(keepends=True)


def fitted(folder, file, *flags, status=0):
    """The estimate, if there is one, and the log."""
    out = folder / f"fit{len(list(folder.iterdir()))}"
    log = run_eagl("fit", file, "--gamma", 0.2, "--out", out, *flags, status=status).stderr
    return None if status else pd.read_csv(out / "precision.csv", index_col=0), log


def saved(folder, text, name="data.txt", encoding="utf-8"):
    (folder / name).write_text(text, encoding)
    return folder / name


@pytest.mark.parametrize("file, twin, flags, noted", [
    ("fredmd.csv", "fredmd", "", "'Transform:'"),
    ("yfinance.csv", "yfinance", "", "without a date"),
    ("featurecounts_one_exon.txt", "featurecounts", "--transpose", "'Start', 'End'"),
    ("htseq.txt", "htseq", "--transpose", "'__no_feature'"),
    ("gct13.gct", "gct13", "--transpose", "'pert_dose'"),
    ("qualtrics_linebreak.csv", "qualtrics", "", "below the header"),
    ("french_tables.csv", "french_tables", "", "table 1 of 2; try --table 2"),
    ("geo_series_matrix.txt", "geo_series_matrix", "--transpose", "without the metadata"),
    ("maxquant.txt", "maxquant", "--transpose --columns 'LFQ intensity*'", None),
    ("biom_numeric_ids.tsv", "biom_numeric_ids", "--transpose", "'taxonomy'"),
    ("lower_triangle.txt", "lower_triangle", "--input covariance --n 100", None),
    ("spss_null.csv", "spss_null", "", "missing"),
    ("french_codes.csv", "french_codes", "--na=-99.99", "above the table")])
def test_a_download_gives_the_estimate_of_its_clean_twin(tmp_path, file, twin, flags, noted):
    estimate, log = fitted(tmp_path, LAYOUTS / file, *shlex.split(flags))
    expected, _ = fitted(tmp_path, next(LAYOUTS.glob(twin + ".clean.*")), *shlex.split(flags))
    assert np.array_equal(estimate, expected)
    prefix = "o" if "biom" in file else ""  # the twin's names are not numbers
    assert [prefix + name for name in estimate] == list(expected)
    assert noted is None or noted in log


def test_a_code_for_missing_returns_is_named(tmp_path):
    assert "-99.99" in Fit(tmp_path, LAYOUTS / "french_codes.csv").cautions["missing-code"]


def test_the_second_table_is_the_one_that_pandas_finds_there(tmp_path):
    file = LAYOUTS / "french_tables.csv"
    pd.read_csv(file, skiprows=69, nrows=60, index_col=0).to_csv(tmp_path / "second.csv")
    assert fitted(tmp_path, file, "--table", 2)[0].equals(
        fitted(tmp_path, tmp_path / "second.csv")[0])


def test_the_diagonal_of_weights_may_be_blank(tmp_path):
    blank, twin = (fitted(tmp_path, LAYOUTS / "weights_data.csv", "--weights", LAYOUTS / file)[0]
                   for file in ("weights_blank_diagonal.csv", "weights_blank_diagonal.clean.csv"))
    assert blank.equals(twin)
    assert not blank.equals(fitted(tmp_path, LAYOUTS / "weights_data.csv")[0])


def test_weights_and_groups_may_have_titles_and_footers(tmp_path):
    def with_files(weights, groups, encoding):
        return fitted(tmp_path, saved(tmp_path, TEXT),
                      "--weights", saved(tmp_path, weights, "weights.txt", encoding),
                      "--groups", saved(tmp_path, groups, "groups.txt", encoding))

    estimate, log = with_files("Weights\n\nx1;x2;x3\n-\n0,5;-\n2;inf;-\n\nSource: us\n",
                               "Scales\n\nx1\tu\nx2\tu\nx3\tv\n\nSource: us\n", "utf-16")
    assert "weights.txt: left out line 8" in log
    assert list(read_table(next(tmp_path.glob("fit*")), "variables").group) == ["u", "u", "v"]
    assert estimate.equals(with_files("1,0.5,2\n0.5,1,inf\n2,inf,1\n", "x1,u\n", "utf-8")[0])


TURNED = DATA.T.to_csv(sep="\t", header=[f"s{k}" for k in range(30)])
GCT = "#1.2\n9\t30\nName\tDescription" + re.sub(r"(?m)^x\d", r"\g<0>\tna", TURNED)
THOUSANDS = DATA.assign(x3=(abs(DATA.x3) + 1.001) * 1000).round({"x3": 0})
LONG = pd.concat([DATA.round()] * 7 + [DATA])


@pytest.mark.parametrize("text, flags, advice, meant", [
    (TEXT + "Second half\n" + "".join(LINES), "", "--table 1", DATA),
    (TEXT + "u,v,w\n" + "".join(LINES), "", "--table 1", DATA),
    (TEXT + "1,no answer,2\n", "", "--na 'no answer'", DATA),
    (TEXT + "1,refused,2\nskipped,3,2\n", "", "--na refused,skipped", DATA),
    (TURNED + "arm" + "\tu\tv" * 15 + "\n", "--transpose", "--ignore arm", DATA),
    (TEXT + "1,-Inf,2\n", "", "--na=-Inf", DATA),
    (DATA.assign(my_age=[*range(50, 21, -1), "old"]).to_csv(index=False), "",
     "--ignore my_age", DATA),
    (DATA.assign(mass="3 kg").to_csv(index=False), "", "--ignore mass", DATA),
    ("x1,2.5,3.5\n" + "".join(LINES), "", "--header yes", DATA),
    ("2001,2005,2010\n" + "".join(LINES), "", "--header yes", DATA),
    ("1,5,9\n" + "".join(LINES), "", "--header no", pd.DataFrame([[1, 5, 9], *DATA.to_numpy()])),
    (",x2,x3\n" + "".join(LINES), "", "--row-names no", DATA),
    (",x2,x3\n" + "".join(LINES), "", "--row-names yes", DATA[["x2", "x3"]]),
    (DATA.T.set_axis([7, "8b", 3]).to_csv(header=False), "--transpose", "--row-names yes", DATA),
    ((abs(DATA) + 1).to_csv(sep=";", float_format="%.3f", decimal=",", index=False), "",
     "--decimal comma", abs(DATA) + 1),
    (THOUSANDS.assign(x3=THOUSANDS.x3.map("{:,.0f}".format)).to_csv(sep="\t", index=False), "",
     "--decimal point", THOUSANDS),
    (LONG.to_csv(sep=";", decimal=",", float_format="%g", index=False), "",
     "--decimal comma", LONG),
    (GCT, "--transpose", "--skip 2", DATA),
    ("!Series_title\tx\n!series_matrix_table_begin\nID_REF" + TURNED, "--transpose",
     "--skip 2", DATA),
], ids=lambda value: value if isinstance(value, str) and value.startswith("--") else "")
def test_the_advice_of_a_refusal_gives_the_table_meant(tmp_path, text, flags, advice, meant):
    file = saved(tmp_path, text)
    assert re.search(f"(try|or) {advice}", fitted(tmp_path, file, *flags.split(), status=2)[1])
    estimate, _ = fitted(tmp_path, file, *flags.split(), *shlex.split(advice))
    expected, _ = fitted(tmp_path, saved(tmp_path, meant.add_prefix("v").to_csv(index=False)))
    assert estimate.to_numpy() == pytest.approx(expected.to_numpy())


@pytest.mark.parametrize("text, flags, advice, settling", [
    (TEXT.replace(",", ":"), "", "--separator", "--separator :"),
    ("u,v\n" + "note\n" * 300 + TEXT, "", "--skip", "--skip 301"),
    (DATA.assign(**{name: ["1;2"] + [3] * 29 for name in "uvwxyz"}).to_csv(index=False), "",
     "--columns", "--columns x1,x2,x3"),
    ("a b c\n1\n.5 1\n.2 .3 1\n", "--n 50", "--input covariance", "--input covariance"),
    ("Correlations of my three items\n1\n.5 1\n.2 .3 1\n", "--n 50 --input covariance",
     "--header no", "--header no")], ids=range(5))
def test_a_misjudged_layout_is_settled_by_the_flag_named(tmp_path, text, flags, advice, settling):
    file = saved(tmp_path, text)
    assert advice in fitted(tmp_path, file, *flags.split(), status=2)[1]
    assert len(fitted(tmp_path, file, *flags.split(), *settling.split())[0]) == 3


@pytest.mark.parametrize("study, data, column", [
    (PORTFOLIO, monthly_returns(), "return"),
    (CLASSIFICATION, two_classes(columns=20), "error")], ids=["portfolio", "classification"])
def test_a_study_takes_the_options_of_the_reader_as_keys(tmp_path, study, data, column):
    run_on(tmp_path / "clean", study, data)
    awkward = "二つの表\n" + "".join(
        part.to_csv(sep=":", decimal=",", index=False) + "\n" for part in (data[:5], data))
    saved(tmp_path, awkward, "data.csv", "shift_jis")
    keys = ('table = 2\nseparator = ":"\ndecimal = "comma"\nencoding = "SHIFT_JIS"\nskip = 1\n'
            'header = "yes"\nrow_names = "no"\n')
    run_eagl("run", saved(tmp_path, keys + study, "study.toml"), "--out", tmp_path / "out")
    ours, expected = (read_table(out, "results")
                      for out in (tmp_path / "out", tmp_path / "clean/out"))
    assert ours[[column, "gamma"]].equals(expected[[column, "gamma"]])


def test_a_study_is_advised_in_keys(tmp_path):
    saved(tmp_path, monthly_returns().to_csv(index=False) + "Forecasts\n2004-01-01,1,2,3,4,5,6\n",
          "data.csv")
    command = ["run", saved(tmp_path, PORTFOLIO, "study.toml"), "--out", tmp_path / "out"]
    assert "try table = 1" in run_eagl(*command, status=2).stderr
    assert "left out lines 32 to 33" in run_eagl(*command, "--set", "table=1").stderr


def test_a_survey_with_two_header_rows_has_the_names_of_its_items(tmp_path):
    text = "Respondent ID,Your week?,How do you like each?,\n,Response,Pay,Team\n" + "".join(
        f"{7000 + 37 * i},{line}" for i, line in enumerate(LINES))
    estimate, log = fitted(tmp_path, saved(tmp_path, text))
    assert list(estimate) == ["Your week?", "Pay", "Team"] and "the two rows" in log
    assert np.array_equal(estimate, fitted(tmp_path, saved(tmp_path, TEXT))[0])


def test_a_table_of_starred_correlations_is_read_by_the_flag_named(tmp_path):
    file = saved(tmp_path, "Variable,1,2,3\n1. Mood,1,,\n2. Sleep,.45**,1,\n3. Worry,-.3*,.1,1\n")
    twin = saved(tmp_path, "Mood,Sleep,Worry\n1,.45,-.3\n.45,1,.1\n-.3,.1,1\n", "twin.csv")
    flags = ["--input", "covariance", "--n", 200]
    assert "--input covariance" in fitted(tmp_path, file, status=2)[1]
    estimate, log = fitted(tmp_path, file, *flags)
    assert estimate.equals(fitted(tmp_path, twin, *flags)[0]) and "marks of significance" in log
