"""fit() and path(): conversions around the C++ functions of those names."""
from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Literal

from . import _native
from ._annotated import groups_in_var, is_annotated, read_annotated, with_layers_named
from ._data import Data, is_frame, read_data, read_tables, tables_in
from ._forms import Variables
from ._notes import Note, warn_of
from ._options import arguments_of, takes_options, thread_count, whole_number
from ._progress import ProgressLine
from ._results import Fit, Path
from ._side_columns import with_side_columns

_SHARED = """\
data : array, dict of columns, AnnData, or table of pandas, Polars or Arrow
    The data, with a row for each observation, a column for each variable, and NaN for
    a missing value. If `n` is given, a covariance or correlation matrix. `fit` also
    takes a list or dict of tables: one for each group, or with `lags` one for each
    subject. An option that names a column, such as `adjust`, may instead be a Series
    with the column's values, or may name a column of an AnnData's `obs`.
layer : str
    The layer of an AnnData to fit. By default its `X` is fitted.
n : int
    The number of observations from which a covariance or correlation matrix was
    computed. Leave it out for rows of data.
input : "data" or "covariance"
    What `data` holds. You need this only if your rows of data happen to form a square,
    symmetric matrix, which looks like a covariance matrix.
names : list
    The names of the columns. By default they are the table's own, or V1, V2 and so on.
sparse : bool
    Whether to return matrices as SciPy sparse arrays. By default they are sparse if
    there are more than 1,000 variables and SciPy is installed.
threads : int
    The largest number of threads to use. By default it is OMP_NUM_THREADS if that is
    set, and otherwise one for each core. The results do not depend on it.
progress : bool, default True
    Whether to show progress on standard error once the call has taken two seconds."""


def _in_order(weights: Any, variables: list[Hashable]) -> Any:
    """A DataFrame of weights that has the names of the variables is matched by them."""
    named = set(variables) <= set(weights.columns) & set(weights.index)
    return weights.loc[variables, variables] if named else weights


def _check_direction(table: Any) -> None:
    """The engine never sees a DataFrame's index."""
    if (is_frame(table) and getattr(getattr(table, "index", None), "inferred_type", "") in (
            "datetime64", "date", "period") and table.index.is_monotonic_decreasing
            and table.index.nunique() > 1):
        raise ValueError("the dates in the index run backwards, which would reverse the direction "
                         "of every lagged effect; put the oldest row first with sort_index()")


def _read(data: Any, layer: str | None, names: Sequence[Hashable] | None,
          options: dict[str, Any]) -> tuple[Data, dict[str, Any], bool]:
    """The table, the options that go with it, and whether results are to have its names."""
    if is_annotated(data):
        table = read_annotated(data, layer, names)
        return *with_side_columns(table, options, data.obs.index, data.obs), True
    if layer is not None:
        raise ValueError(f"layer needs an AnnData, but data has the type {type(data).__name__}; "
                         "leave out layer")

    tables = tables_in(data)
    if options.get("lags"):
        for one in tables.values() if tables else [data]:
            _check_direction(one)
    if not tables:
        index = data.index if is_frame(data) else None
        return *with_side_columns(read_data(data, names), options, index, None), is_frame(data)

    key = "subject" if options.get("lags") else "by"
    if options.get(key) is not None:
        raise ValueError(f"{key} cannot be used with a list of tables, because each table is "
                         f"already one {'group' if key == 'by' else key}; leave out {key}, or give "
                         "a single table")
    table = read_tables(tables, names)
    return table, {**options, key: table.names[-1]}, is_frame(next(iter(tables.values())))


def _call(function: Callable[..., dict[str, Any]], data: Any, layer: str | None, n: int | None,
          input: str | None, names: Sequence[Hashable] | None, sparse: bool | None,
          threads: int | None, progress: bool,
          options: dict[str, Any]) -> tuple[dict[str, Any], Variables, list[Note]]:
    (columns, names, is_table), options, named = _read(data, layer, names, options)
    arguments = arguments_of(options)
    table = (columns, list(map(str, names)), is_table, "" if input is None else str(input),
             None if n is None else whole_number("n", n, 2))
    if is_frame(options.get("weights")):
        del arguments["weights"]
        offered = [names[j] for j in _native.variables(table, arguments)]
        arguments.update(arguments_of({"weights": _in_order(options["weights"], offered)}))
    if sparse:
        import scipy.sparse  # noqa: F401  (better to fail now than after the fit)

    with ProgressLine() as line:
        fields = function(table, arguments, thread_count(threads), line if progress else None)
    variables = Variables([names[j] for j in fields["columns"]], named, sparse)
    return fields, variables, [Note(*note) for note in fields["notes"]]


@takes_options(_SHARED)
def fit(data: Any, *, n: int | None = None, input: Literal["data", "covariance"] | None = None,
        names: Sequence[Hashable] | None = None, layer: str | None = None,
        groups: Mapping[Any, Any] | Sequence[Any] | None = None, sparse: bool | None = None,
        threads: int | None = None, progress: bool = True, **options: Any) -> Fit:
    """Estimate a sparse precision matrix, and test its edges.

    This cleans the data, selects the penalty gamma, computes the estimate and tests which edges
    are significant. It gives the same result as the command `eagl fit`. An option that is None
    takes its default.

    Parameters
    ----------
    {options}
    groups : dict, Series, DataFrame or list
        The group of each variable, such as the scale that an item belongs to. Groups colour
        the nodes, and bridge centralities count the edges between them. A DataFrame has two
        columns: variable and group. For an AnnData, this may name a column of `var`. To
        compare groups of rows, use `by`.

    Returns
    -------
    Fit
        The estimate, with its edges, tests and figures. Print it for a summary.

    Raises
    ------
    ValueError
        If the data or an option cannot be used.

    Warns
    -----
    CautionWarning
        If the data may give a misleading network.
    FitWarning
        If rows or columns were left out, or the solver did not converge.
    """
    if is_annotated(data):
        groups = groups_in_var(data, groups)
    fields, variables, notes = _call(_native.fit, data, layer, n, input, names, sparse, threads,
                                     progress, options)
    if is_annotated(data) and layer is None:
        notes = [with_layers_named(note, data) for note in notes]
    result = Fit(fields, variables, notes, groups)
    warn_of(result.notes)
    return result


@takes_options(_SHARED, without=("tests", "test", "fdr", "sweeps", "chains", "bootstrap",
                                 "stability", "scan", "by", "joint", "gamma_joint", "by_weights",
                                 "lags", "gamma_lag", "second_grid", "time", "day"))
def path(data: Any, *, n: int | None = None, input: Literal["data", "covariance"] | None = None,
         names: Sequence[Hashable] | None = None, layer: str | None = None,
         sparse: bool | None = None, threads: int | None = None, progress: bool = True,
         **options: Any) -> Path:
    """Estimate the precision matrix at several values of the penalty gamma.

    The values are those of `grid`. Without a grid, they are the values that `fit` would select
    among, from the largest to the smallest. Each solve starts from the previous solution, so this
    is faster than calling `fit` for each value. The edges are not tested.

    Parameters
    ----------
    {options}

    Returns
    -------
    Path
        The estimate at each gamma.

    Raises
    ------
    ValueError
        If the data or an option cannot be used.
    """
    result = Path(*_call(_native.path, data, layer, n, input, names, sparse, threads, progress,
                         options))
    warn_of(result.notes)
    return result
