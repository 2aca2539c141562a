"""What fit() and path() return. Matrices and tables are made when they are first asked for."""
from __future__ import annotations

import html
import math
import numbers
import os
import pathlib
import warnings
from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._figure import Figure
from ._forms import Entries, Variables, required
from ._notes import FitWarning, Note, warn


def _rows_of(columns: dict[str, Any], *names: str) -> Iterator[dict[str, Any]]:
    """In Python's own types. Only the columns of names keep a cell that is NaN or empty."""
    lists = [cells if isinstance(cells, list) else cells.tolist() for cells in columns.values()]
    for row in zip(*lists):
        yield {key: cell for key, cell in zip(columns, row)
               if key in names or (cell == cell and cell != "")}


class _Estimates:
    def __init__(self, fields: dict[str, Any], variables: Variables, notes: list[Note]) -> None:
        self._variables = variables
        self.names: list[Hashable] = list(variables.names)
        self.n: int = fields["n"]
        self.notes: list[Note] = notes

    @property
    def cautions(self) -> list[Note]:
        """The notes which warn that the network may be misleading, as a list of `Note`."""
        return [note for note in self.notes if note.level == "caution"]


class _Networks(dict[str, "Fit"]):
    """The fits by the names of their groups. A number finds the group that has it as its name."""

    def __missing__(self, key: Any) -> Fit:
        whole = isinstance(key, numbers.Real) and not isinstance(key, bool) and float(key) % 1 == 0
        for name in (str(int(key)) if whole else str(key), str(key).lower()):
            if name in self:
                return self[name]
        raise KeyError(f"there is no group {key!r}; the groups are {', '.join(map(repr, self))}")

    def __repr__(self) -> str:
        return f"<the networks of {', '.join(map(repr, self))}>"


class Fit(_Estimates):
    """The result of `eagl.fit`: an estimated precision matrix, its edges and their tests.

    Print a fit to see a summary. A notebook shows its network too. A fit can be pickled.

    Tables such as `edges` and `tests` are pandas DataFrames, or NumPy structured arrays if pandas
    is not installed. Each has the columns of the CSV file of the same name that the command
    `eagl fit` writes. A table that this fit does not have, such as `bootstrap` in a fit without
    resamples, is None.

    Attributes
    ----------
    names : list
        The names of the variables, in the order of the matrices. Columns that were left out of
        the fit, such as constant ones, are not listed.
    n : int
        The number of rows that were used.
    gamma : float
        The weight of the penalty, as given or as selected. NaN if the method has no penalty.
    alpha : float
        The share of the first term in a penalty that has two terms. NaN for other methods.
    gamma_joint : float
        In a joint fit of groups, the penalty on the differences between them. Otherwise NaN.
    gamma_lag : float
        In a fit with `lags`, the penalty on the temporal network. Otherwise NaN.
    converged : bool
        Whether the solver reached the tolerance `tol`, both for the estimate and in selecting
        gamma.
    kkt : float
        The certificate of the estimate: its largest violation of the optimality (KKT)
        conditions. NaN for a method that solves no optimisation problem, such as "bayes".
    notes : list of Note
        All remarks, warnings and cautions about the data and the estimate.
    """

    gamma_joint: float = math.nan
    gamma_lag: float = math.nan

    def __init__(self, fields: dict[str, Any], variables: Variables, notes: list[Note],
                 groups: Any) -> None:
        super().__init__(fields, variables, notes)
        self._entries: Entries = fields["entries"]
        self._record: _native.Record = fields["record"]
        self.gamma: float = fields["gamma"]
        self.alpha: float = fields["alpha"]
        self.gamma_joint = fields.get("gamma_joint", math.nan)
        self.gamma_lag = fields.get("gamma_lag", math.nan)
        self.converged: bool = fields["converged"]
        self.kkt: float = fields["kkt"]
        if not self.converged:
            notes.append(Note("warning", "not-converged", (
                "the solver did not reach tol for the estimate or while selecting gamma; the "
                f"estimate's KKT residual is {self.kkt:.2g}"
                if math.isfinite(self.kkt) else "no estimate was found")
                + "; try a larger gamma or tol"))

        # Colours are not worth the loss of a long fit.
        self._groups: list[str] = []
        try:
            self._groups = variables.groups(groups)
        except ValueError as error:
            notes.append(Note("warning", "groups", f"{error}. The fit was made without groups; you "
                              "can still give them to plot() or report()"))
        self._record.set_groups(self._groups)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The record of an earlier version lacks the groups."""
        vars(self).update(state)
        self._record.set_groups(self._groups)

    def _parts(self, between: bool) -> _Networks:
        return _Networks({
            fields["name"]: Fit(fields, self._variables, [Note(*note) for note in fields["notes"]],
                                self._groups or None) for fields in self._record.parts(between)})

    def _own_entries(self) -> Entries:
        if len(self._entries[2]) == 0 and self.networks:
            raise AttributeError("this fit has a network for each group; choose one first, for "
                                 f"example fit.networks[{next(iter(self.networks))!r}]")
        return self._entries

    @cached_property
    def networks(self) -> dict[str, Fit] | None:
        """In a fit with `by`, a dict from each group's name to its own `Fit`. Otherwise None."""
        return self._parts(False) or None

    @cached_property
    def between(self) -> Fit | None:
        """In a fit with `lags` and `subject`, the between-subjects `Fit`. Otherwise None."""
        return self._parts(True).get("between")

    @cached_property
    def precision(self) -> Any:
        """The estimated precision matrix, or None if no estimate was found.

        It is a DataFrame if the data were a pandas DataFrame or an AnnData, and otherwise a NumPy
        array. With more than 1,000 variables, or with `sparse=True`, it is a SciPy sparse array in
        the order of `names`. A fit with `by` has no matrix of its own and raises AttributeError:
        use one of its `networks`.
        """
        return self._variables.matrix(self._own_entries())

    @cached_property
    def partial_correlations(self) -> Any:
        """The matrix of partial correlations that the estimate implies, with 1 on the diagonal.

        It has the same type as `precision`.
        """
        rows, columns, values = self._own_entries()
        roots = np.sqrt(values[rows == columns])
        scaled = np.where(rows == columns, 1.0, -values / roots[rows] / roots[columns])
        return self._variables.matrix((rows, columns, scaled))

    @cached_property
    def methods_text(self) -> str:
        """A paragraph for a paper's methods section that describes this fit, with references."""
        return self._record.methods()

    def plot(self, file: str | os.PathLike[str] | None = None, *, groups: Any = None,
             threshold: float = 0, edge_scale: float | None = None,
             labels: Literal["names", "numbers", "none"] = "names", layout: Any = None,
             width: float | None = None, figure: str | None = None, key: Any = None,
             ax: Any = None) -> Figure:
        """Draw the network, or another figure of the report.

        Parameters
        ----------
        file : str or path
            An .svg, .pdf or .png file to write. By default no file is written.
        groups : dict, Series, DataFrame or list
            The group of each variable, which decides its colour. The default is the groups given
            to `fit`, or else the communities that were found in the network.
        threshold : float
            Hide the edges whose partial correlation is at most this in absolute value.
        edge_scale : float
            The absolute partial correlation that gets the widest line. By default it is the
            largest in the network. Give two figures the same value to make them comparable.
        labels : "names", "numbers" or "none"
            What to write on the nodes. With numbers, the legend lists the names.
        layout : "circle", table or dict
            The positions of the nodes: a table with the columns name, x and y, such as the
            `layout` of another figure, or a dict from each name to its (x, y).
        width : float
            The width of the figure in millimetres.
        figure : str
            Which figure to draw. The default is the network, or only its significant edges if it
            is dense. The names are "network", "significant-edges", "predictability",
            "centrality", "bridges", "edge-intervals", "heat-map" and "selection". A fit with
            `bootstrap` also has "bootstrap", "edge-accuracy", "edge-differences",
            "centrality-differences" and "bridge-differences". A fit with `stability` has
            "case-dropping", one with `by` has "networks" and "differences", one with `lags` has
            "temporal", and one by the method "bayes" has "probabilities".
        key : dict, Series, DataFrame or list
            A long label for each variable, such as an item's wording, to list below a network.
        ax : matplotlib.axes.Axes
            Axes on which to draw the figure as well.

        Returns
        -------
        Figure
            The figure, with its caption and layout. A notebook displays it.
        """
        drawn = Figure(self._record, self._variables,
                       self._variables.groups(groups) or self._groups, threshold, edge_scale,
                       labels, layout, width, "" if figure is None else str(figure),
                       self._variables.groups(key, "key", "label"))
        if ax is not None:
            drawn._draw_on(ax)
        if file is not None:
            drawn.save(file)
        return drawn

    def report(self, file: str | os.PathLike[str], *, groups: Any = None) -> None:
        """Write the report of the fit: one HTML page with its cautions, figures and tables.

        The page needs no other file and no internet connection.

        Parameters
        ----------
        file : str or path
            The file to write. An existing file is replaced.
        groups : dict, Series, DataFrame or list
            The group of each variable, as for `plot`.
        """
        page = self._record.report(self._variables.groups(groups) or self._groups)
        pathlib.Path(file).write_text(page, encoding="utf-8")

    def to_networkx(self) -> Any:
        """Convert the network to a graph of the package networkx.

        Returns
        -------
        networkx.Graph
            Each node has the columns of `nodes` as attributes, and `group` if the variables have
            groups. Each edge has the columns of `edges`, and the absolute value of its partial
            correlation as `weight`. If the edges were tested, they also have
            `unpenalised_partial_correlation`, `lower`, `upper`, `p` and `q`. A bootstrap adds
            `frequency`, and the method "bayes" adds `probability`. An attribute whose value
            would be NaN is left out.
        """
        graph = required("networkx", "to_networkx()").Graph()
        self._own_entries()
        tables = self._record.graph()
        for node in _rows_of(self._variables.with_names(tables["nodes"]), "name"):
            graph.add_node(node.pop("name"), **node)
        for edge in _rows_of(self._variables.with_names(tables["edges"]), "from", "to"):
            graph.add_edge(edge.pop("from"), edge.pop("to"), **edge,
                           weight=abs(edge.get("partial_correlation", math.nan)))
        return graph

    def _table(self, name: str) -> Any:
        if warning := self._record.warning_on_table(name):
            warn(warning)
        return self._variables.table(self._record.table(name))

    def __repr__(self) -> str:
        return self._record.summary().rstrip()

    def _repr_html_(self) -> str:
        summary = f"<pre>{html.escape(repr(self))}</pre>"
        if len(self._entries[2]) == 0 and not self.networks:
            return summary
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FitWarning)  # on labels, which plot() can mend
            return f"<div>{self.plot().svg}{summary}</div>"


def _add_table(name: str, header: str, text: str) -> None:
    table = cached_property[Any](lambda fit: fit._table(name))
    table.__doc__ = f"{text} Its columns are {header.replace(',', ', ')}."
    table.__set_name__(Fit, name)
    setattr(Fit, name, table)


for _declared in _native.tables():
    if not hasattr(Fit, _declared[0]):
        _add_table(*_declared)


class Path(_Estimates):
    """The result of `eagl.path`: estimates at several values of the penalty gamma.

    `len(path)` is the number of estimates. Print a path to see the number of edges at each gamma.

    Attributes
    ----------
    gammas : array of float
        The penalty of each estimate.
    edge_counts : array of int
        The number of edges of each estimate.
    converged : array of bool
        Whether each estimate reached the tolerance `tol`.
    kkt : array of float
        The certificate of each estimate: its largest violation of the optimality conditions.
    names : list
        The names of the variables, in the order of the matrices.
    n : int
        The number of rows that were used.
    notes : list of Note
        All remarks, warnings and cautions about the data and the estimates.
    """

    def __init__(self, fields: dict[str, Any], variables: Variables, notes: list[Note]) -> None:
        super().__init__(fields, variables, notes)
        gammas, entries, converged, kkt = zip(*fields["points"])
        self._entries: tuple[Entries, ...] = entries
        self.gammas: NDArray[np.float64] = np.array(gammas)
        self.converged: NDArray[np.bool_] = np.array(converged)
        self.kkt: NDArray[np.float64] = np.array(kkt)
        self.edge_counts: NDArray[np.int64] = np.array(
            [np.count_nonzero(rows != columns) for rows, columns, _ in entries])
        if not all(converged):
            notes.append(Note("warning", "not-converged",
                              f"{converged.count(False)} of the {len(gammas)} estimates did not "
                              "reach tol; the attribute converged shows which"))

    @cached_property
    def precisions(self) -> list[Any]:
        """A list with the precision matrix at each gamma, or None where no estimate was found.

        Each matrix has the type that `Fit.precision` would have.
        """
        return [self._variables.matrix(entries) for entries in self._entries]

    def __len__(self) -> int:
        return len(self.gammas)

    def __repr__(self) -> str:
        lines = [f"{len(self)} estimates from {self.n} rows of {len(self.names)} variables",
                 f"{'gamma':>10} {'edges':>8}"]
        lines += [f"{gamma:10.4g} {edges:8}{'' if converged else '  not converged'}"
                  for gamma, edges, converged in zip(self.gammas, self.edge_counts, self.converged)]
        return "\n".join(lines + [f"caution {note}" for note in self.cautions])
