\name{fit}
\alias{fit}
\encoding{UTF-8}
\title{Estimate a Sparse Precision Matrix and Test Its Edges}
\description{
Estimates a sparse precision matrix, which is the network of a Gaussian graphical model. It cleans
the data, selects the penalty, computes the estimate and tests which edges are significant. It gives
the same result as the command \command{eagl fit}.
}
% generated usage
\usage{
fit(x, method = "eagl", ..., n = NULL, alpha = 0.5, gamma = NULL, gamma_factor = NULL,
    grid = NULL, penalize_diagonal = TRUE, sparsify = TRUE, target = NULL, a = NULL,
    initial = "glasso", steps = 0, power = 0.5, fdr = NULL, tol = 1e-04,
    solver = "auto", weights = NULL, sweeps = 400, chains = 2, joint = NULL,
    gamma_joint = NULL, by_weights = NULL, lags = NULL, gamma_lag = NULL,
    second_grid = NULL, select = "cv", folds = 5, grid_ratio = 1.13, grid_points = 100,
    patience = 0, ebic_xi = 0.5, scan = "auto", seed = 1, scale = "standardize",
    ignore = NULL, columns = NULL, na = NULL, factor = NULL, ordinal = NULL,
    levels = NULL, missing = "drop", transform = "none", correlation = "pearson",
    adjust = NULL, subject = NULL, by = NULL, time = NULL, day = NULL, fold_by = NULL,
    nearest_psd = FALSE, tests = TRUE, test = "auto", bootstrap = 0, stability = 0,
    groups = NULL, threads = getOption("eagl.threads"), progress = interactive(),
    input = NULL, verbose = TRUE)
}
% end of usage
\arguments{
  \item{x}{A data frame or a matrix with a row for each observation, and \code{NA} for a missing
    value. If \code{n} is given, a covariance or correlation matrix. It may also be a list of tables
    with the same columns: one for each group, or with \code{lags} one for each subject.}
  \item{...}{Must be empty. The arguments after it must be given by their full names.}
  \item{n}{The number of observations from which a covariance or correlation matrix was computed.
    Leave it out for rows of data.}
% generated options
  \item{method}{Choose the estimator. The method eagl is the entropy adjusted graphical lasso,
    and glasso is the graphical lasso. Values: glasso, eagl, gen, t-gen, gridge, t-gridge,
    scad, mcp, adaptive, t-eagl, ea-gridge, eagl-plus, fdr, bayes, ledoit-wolf or naive.}
  \item{alpha}{Set the weight of the first of the penalty's two terms. With auto, which only
    the method eagl takes, cross-validation chooses it. Values: in (0, 1] or auto.}
  \item{gamma}{Fix the strength of the penalty at this value. A larger gamma gives fewer edges.
    Default: selected from the data. Values: from 0 to 1e+100.}
  \item{gamma_factor}{Fix gamma at this number times sqrt(log(p) / n), for n rows and p
    variables. Values: above 0.}
  \item{grid}{Select gamma among these values. Default: a grid that starts where the graph is
    empty. Values: from 0 to 1e+100.}
  \item{penalize_diagonal}{Penalise the diagonal of the precision matrix as well as the edges.}
  \item{sparsify}{Keep only those edges of a ridge estimate that pass a threshold on the local
    false discovery rate.}
  \item{target}{Set the diagonal matrix towards which a targeted method shrinks the estimate.
    Give one value, or one for each variable, on the scale that is fitted. Default: 1 divided
    by the mean variance. Values: from 0.}
  \item{a}{Set the concavity parameter of the SCAD or MCP penalty. For SCAD it must be above 2.
    Default: 3.7 for scad, and 3 for mcp. Values: above 1.}
  \item{initial}{Choose the estimate from which SCAD and MCP start to reweight the penalty.
    Values: glasso or identity.}
  \item{steps}{Stop SCAD and MCP after this many reweighting steps. With 0, they go on until
    they converge. Values: from 0 to 1000000.}
  \item{power}{The adaptive lasso divides each penalty by GLasso's entry to this power. Values:
    in (0, 10].}
  \item{fdr}{Set the false discovery rate of a fit's edge tests. The methods fdr and bayes also
    choose their edges at this rate. Default: 0.05. Values: in (0, 1].}
  \item{tol}{Set the tolerance of the solver. A fit has converged when no optimality (KKT)
    condition is violated by more than this. Values: from 1e-12 to 0.1.}
  \item{solver}{Choose the solver. The sparse one never stores a full p x p matrix, and suits
    many weakly linked variables. With auto, eagl chooses for each connected part of the graph.
    Values: auto, dense or sparse.}
  \item{weights}{Multiply each edge's penalty by its entry in this matrix. A weight of 0 leaves
    the edge unpenalised, and inf forbids it.}
  \item{sweeps}{Run each chain of the Bayesian sampler for this many sweeps. The first half is
    discarded as burn-in. Values: from 8 to 100000000.}
  \item{chains}{Run this many chains of the Bayesian sampler, in parallel where there are cores
    for them. Values: from 1 to 1000.}
  \item{joint}{Choose how the networks of several groups share information. With fused, their
    edges are drawn towards the same values, and fused-all does so for the diagonals too. With
    chain, each group is fused only with the next. With group, the networks tend to have the
    same edges, whatever their values. With none, each group is fitted alone. Default: fused in
    a fit with glasso or eagl, and otherwise none. Values: fused, group, chain, fused-all or
    none.}
  \item{gamma_joint}{Fix the penalty on the differences between the groups' networks at this
    value. Default: selected from the data. Values: from 0 to 1000000.}
  \item{by_weights}{Weight each group in a joint fit by the square root of its size (sqrt), by
    its size (size), or equally (equal). Default: sqrt. Values: sqrt, size or equal.}
  \item{lags}{Also estimate a temporal network, in which each row is predicted from this many
    rows before it. Values: from 0 to 100.}
  \item{gamma_lag}{Fix the penalty on the temporal network at this value. Default: selected
    from the data. Values: from 0 to 1e+100.}
  \item{second_grid}{Select the second penalty among these values. That is the penalty on
    differences between groups, or on the temporal network. Default: a grid that follows from
    the data. Values: from 0 to 1000000.}
  \item{select}{Choose how gamma is selected: by cross-validation (cv), BIC (bic), the extended
    BIC (ebic), or the stability of the graph in subsamples (stars). Default: cv, or ebic for a
    covariance matrix. Values: cv, bic, ebic or stars.}
  \item{folds}{Split the rows into this many folds for cross-validation. Values: from 2 to
    10000.}
  \item{grid_ratio}{Divide gamma by this ratio from one value of the automatic grid to the
    next. Values: in (1, 10].}
  \item{grid_points}{Try at most this many values of gamma in the automatic grid. Values: from
    2 to 1000.}
  \item{patience}{Stop the search for gamma after this many values without an improvement. With
    0, the number depends on how gamma is selected. Values: from 0 to 1000.}
  \item{ebic_xi}{Set the parameter of the extended BIC, which qgraph calls gamma. A larger
    value gives fewer edges, and 0 gives the ordinary BIC. Values: from 0 to 1.}
  \item{scan}{Choose how the folds of cross-validation are solved. With exact, each is solved
    in full. With fast, most are approximated. With auto, a fit of 1,000 variables or more uses
    fast. Values: auto, fast or exact.}
  \item{seed}{Seed the random numbers behind folds, resamples and splits, and behind a
    simulation's models and samples.}
  \item{scale}{Choose the scale of the fit. With standardize, the correlations are fitted and
    the estimate is converted back to the data's units. With correlation, it is not converted
    back. With none, the covariances are fitted. Default: standardize, or none in a simulation.
    Values: none, standardize or correlation.}
  \item{ignore}{Leave out these columns.}
  \item{columns}{Use only these columns as variables. In a name, * stands for any text.
    Default: all columns.}
  \item{na}{Also read these values as missing, such as 99 or refused.}
  \item{factor}{Treat these columns as unordered categories, even if they hold numbers. In a
    name, * stands for any text.}
  \item{ordinal}{Treat these columns as ordered categories, however many levels they have. In a
    name, * stands for any text.}
  \item{levels}{List the answers that are written as words, from lowest to highest, such as
    never, sometimes and often.}
  \item{missing}{Choose how to handle missing values. With drop, incomplete rows are left out.
    With pairwise, each covariance comes from the rows that have both variables. With em, the
    covariances are estimated from all rows by maximum likelihood. Values: drop, pairwise or
    em.}
  \item{transform}{Transform the values first: to normal scores (nonparanormal), logarithms
    (log), centred log-ratios (clr), changes from row to row (difference), or changes of the
    logarithm (log-return). Values: none, nonparanormal, log, clr, difference or log-return.}
  \item{correlation}{Choose how correlations are estimated. The rank correlations spearman and
    kendall resist outliers, and polychoric is for ordinal items. Values: pearson, spearman,
    kendall or polychoric.}
  \item{adjust}{Regress these covariates out of every variable. A column of text or categories
    is treated as a factor.}
  \item{subject}{Name the column that identifies the subject of each row, in repeated measures.
    The network is then estimated within subjects.}
  \item{by}{Estimate a network for each group of rows that this column defines, and test how
    the networks differ.}
  \item{time}{Name the column that holds each row's time, as a number or a date. A temporal
    network then predicts no row across a gap in time. Default: the order of the rows.}
  \item{day}{Name the column that holds each row's day or visit. A temporal network then
    predicts no row from a row of another day.}
  \item{fold_by}{Choose how rows are assigned to folds. With random, each row is assigned on
    its own. With blocks, each fold is a run of consecutive rows. With the name of a column,
    rows that share a value in it stay together. Default: random, or blocks in a fit whose rows
    are found to be a time series.}
  \item{nearest_psd}{If a covariance matrix has negative eigenvalues, fit the nearest positive
    semidefinite matrix instead of refusing it.}
  \item{tests}{Test the edges for significance. With more than 1,000 variables, they are tested
    only if fdr is also given.}
  \item{test}{Choose the test of the edges. The tests exact and neighbours need Pearson
    correlations of complete, independent rows, and jackknife works for any rows. With auto,
    eagl picks one that suits the data. Values: auto, exact, neighbours or jackknife.}
  \item{bootstrap}{Bootstrap resamples of the rows give each edge a 95\% range, and show how
    often it is selected. Values: from 0 to 1000000.}
  \item{stability}{Resamples that drop 5\% to 75\% of the rows show how stable the centralities
    are. Values: from 0 to 1000000.}
% end of options
  \item{groups}{The group of each variable, such as the scale that an item belongs to, in any of the
    forms that \code{\link{plot.eagl_fit}} lists. Groups colour the nodes, and bridge centralities
    count the edges between them. To compare groups of rows, use \code{by}.}
  \item{threads}{The largest number of threads to use. \code{NULL} or 0 means one for each core. The
    results do not depend on it.}
  \item{progress}{Whether to show progress once the call has taken half a second.}
  \item{input}{What \code{x} holds: \code{"data"} or \code{"covariance"}. You need this only if your
    rows of data happen to form a square, symmetric matrix, which looks like a covariance matrix.}
  \item{verbose}{\code{FALSE} turns off the progress line, and the messages and warnings about the
    data. You can still read them in the field \code{notes}.}
}
\details{
An option that is \code{NULL} takes its default. Giving an option that the fit would not use is an
error. For example, \code{folds} cannot be combined with a fixed \code{gamma}.

Numeric columns are the variables. Logical columns count as 0 and 1, a \code{difftime} as a number
in its units, and an ordered factor as the rank of its level. For ordinal items,
\code{correlation = "polychoric"} is more accurate than the default. Labelled numbers from
\pkg{haven} count as their numbers, and values that SPSS declares missing are treated as missing. In
\code{adjust}, labelled numbers are a factor if most of their values have labels.

Unordered factors, text and dates are left out with a warning, unless an option such as
\code{adjust} or \code{fold_by} names them. Answers in words become variables if \code{levels} gives
their order. A numeric column of a data frame that identifies or dates the rows, such as
\code{subject_id}, is also left out with a warning. To keep it, give its full name in
\code{columns}.

If the matrix \code{weights} has column names, it is matched to the variables by name.

You can pass a fit to \code{qgraph::getWmat} and \code{qgraph::centralityTable}. You can also pass
\code{fit} itself as the argument \code{fun} of \code{bootnet::estimateNetwork}, with
\code{select = "ebic"} and \code{tests = FALSE}. Avoid cross-validation there: a bootstrap resample
repeats rows, and cross-validation keeps too many edges when copies of a row fall into different
folds.
}
\value{
A list of class \code{eagl_fit}, which you can store with \code{saveRDS}. Its tables are data
frames. A table that the fit does not have is \code{NULL}.
  \item{precision}{The estimated precision matrix. Constant variables are left out. With more than
    1,000 variables it is a sparse matrix of the package \pkg{Matrix}.}
  \item{partial_correlations}{The matrix of partial correlations that the estimate implies, with 1
    on the diagonal.}
  \item{graph}{The network in the form that \pkg{qgraph} and \pkg{bootnet} expect: the partial
    correlation of each edge, and 0 everywhere else, including the diagonal.}
  \item{gamma}{The weight of the penalty, as given or as selected. \code{NaN} if the method has no
    penalty.}
  \item{alpha}{The share of the first term in a penalty that has two terms. \code{NaN} for other
    methods.}
  \item{converged}{Whether the solver reached the tolerance \code{tol}, both for the estimate and in
    selecting \code{gamma}. If it did not, there is a warning. If no estimate was found at all,
    there is an error.}
  \item{kkt}{The certificate of the estimate: its largest violation of the optimality (KKT)
    conditions.}
  \item{n}{The number of rows that were used.}
  \item{edges}{A row for each edge, strongest first, with the columns \code{from}, \code{to},
    \code{precision} and \code{partial_correlation}.}
  \item{tests}{A row for each edge, and for each other pair that is significant. It has the
    \code{partial_correlation} estimated without a penalty, its 95\% interval, the p-value \code{p},
    and \code{q}, the lowest false discovery rate at which the pair is significant. \code{selected}
    says whether the pair is an edge of the estimate, and \code{penalised_partial_correlation} is
    its value there.}
  \item{posterior}{With \code{method = "bayes"}, a row for each pair. \code{partial_correlation} is
    the posterior mean, and \code{probability} is the probability that the pair is an edge with that
    sign. A pair that is \code{selected} also has a 95\% interval. The estimate of this method is
    dense, so \code{edges} lists only the selected pairs.}
  \item{diagnostics}{With \code{method = "bayes"}, how well the chains mixed for each selected pair:
    \code{rhat}, the effective sample size \code{ess}, and the \code{disagreement} between chains.
    Poor values give a caution.}
  \item{nodes}{A row for each variable, with its centralities, community, predictability, bridge
    strength and bridge expected influence. With more than 500 variables, this table is computed
    each time you ask for it.}
  \item{bootstrap}{With \code{bootstrap}, the range of each pair's partial correlation over the
    resamples, and the \code{frequency} with which the pair is an edge.}
  \item{bootstrap_nodes}{With \code{bootstrap}, the \code{value} of each centrality, and the range
    that holds the middle 95\% of its resampled values.}
  \item{bootstrap_differences}{With \code{bootstrap}, a comparison of every two edges, and of every
    two variables' centralities. It gives the middle 95\% of the resampled values of \code{first}
    minus \code{second}, without a correction for multiple comparisons. With more than 50 variables,
    this table is computed each time you ask for it.}
  \item{stability}{With \code{stability}, the correlation stability coefficient \code{cs} of the
    edges and of each centrality.}
  \item{networks}{With \code{by}, or a list of tables, a named list with the fit of each group. Only
    these fits then have a \code{precision} and \code{edges}.}
  \item{differences}{With \code{by}, a test of whether each partial correlation differs between two
    groups.}
  \item{comparison}{With \code{by}, overall tests of whether two groups' networks differ in
    structure and in total strength.}
  \item{temporal}{With \code{lags}, the effects of earlier values on later ones, and their tests.}
  \item{between}{With \code{lags} and \code{subject}, the fit of the network between subjects.}
  \item{gamma_joint}{In a joint fit of groups, the penalty on the differences between them.}
  \item{gamma_lag}{With \code{lags}, the penalty on the temporal network.}
  \item{methods_text}{A paragraph for a paper's methods section that describes this fit, with
    references. Show it with \code{cat}.}
  \item{notes}{All remarks, warnings and cautions about the data and the estimate, with the columns
    \code{level}, \code{code} and \code{text}.}
  \item{cautions}{The notes which warn that the network may be misleading. Each is also raised as a
    warning.}
  \item{groups}{The group of each variable, or \code{NULL}.}
  \item{record}{Internal data for \code{print}, \code{plot} and \code{report}. Its form may change.}
}
\seealso{
\code{\link{plot.eagl_fit}}, \code{\link{summary.eagl_fit}}, \code{\link{report}},
\code{\link{as_igraph}} and \code{\link{path}}. \link{eagl-package} describes errors, warnings and
threads.
}
\examples{
network <- fit(attitude, select = "ebic")
network
head(network$tests)
cat(network$methods_text)

fit(cor(attitude), n = nrow(attitude), method = "glasso", gamma = 0.3)$precision
}
\keyword{multivariate}
