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
  \item{method}{The estimator. Values: glasso, eagl, gen, t-gen, gridge, t-gridge, scad, mcp,
    adaptive, t-eagl, ea-gridge, eagl-plus, fdr, bayes, ledoit-wolf or naive.}
  \item{alpha}{Share of the penalty's first term; auto lets cross-validation choose EAGL's.
    Values: in (0, 1] or auto.}
  \item{gamma}{Fit at this penalty, and select nothing. Values: from 0 to 1e+100.}
  \item{gamma_factor}{Fit at gamma = this times sqrt(log p / n). Values: above 0.}
  \item{grid}{Select among these gammas. Values: from 0 to 1e+100.}
  \item{penalize_diagonal}{Whether the penalty covers the diagonal.}
  \item{sparsify}{Whether a ridge estimate keeps only the edges that pass the local FDR.}
  \item{target}{Diagonal target on the fitted scale, one value or one for each variable; by
    default p / tr S. Values: from 0.}
  \item{a}{Concavity: over 2 for SCAD, by default 3.7; for MCP by default 3. Values: above 1.}
  \item{initial}{Where reweighting starts. Values: glasso or identity.}
  \item{steps}{Reweighting steps; 0 goes on to a stationary point. Values: from 0 to 1000000.}
  \item{power}{The adaptive lasso divides each penalty by GLasso's entry to this power. Values:
    in (0, 10].}
  \item{fdr}{False discovery rate of a fit's edge tests, and of the graphs of the methods fdr
    and bayes. Values: in (0, 1].}
  \item{tol}{Bound on the KKT certificate. Values: from 1e-12 to 0.1.}
  \item{solver}{sparse forms no p x p matrix, and suits weakly linked variables; auto chooses
    for each part of the graph. Values: auto, dense or sparse.}
  \item{weights}{A matrix that multiplies each edge's penalty: 0 frees it, inf forbids it.}
  \item{sweeps}{Sweeps of each chain of the sampler, of which the first half is discarded.
    Values: from 8 to 100000000.}
  \item{chains}{Chains of the sampler, which run side by side on threads and ranks. Values:
    from 1 to 1000.}
  \item{joint}{How the networks of several groups borrow from each other: fused makes their
    edges alike in value, group only in place, and chain links each to the next. fused-all also
    fuses the diagonals, and none fits each alone. A fit with glasso or eagl is fused unless
    this is given. Values: fused, group, chain, fused-all or none.}
  \item{gamma_joint}{The penalty on the differences between the groups' networks. Values: from
    0 to 1000000.}
  \item{by_weights}{Each group's weight in a joint fit: the square root of its size, its size,
    or equal. Values: sqrt, size or equal.}
  \item{lags}{Also estimate a temporal network: the effects of so many earlier rows on each
    row. Values: from 0 to 100.}
  \item{gamma_lag}{The penalty on the temporal network. Values: from 0 to 1e+100.}
  \item{second_grid}{Select the joint or the temporal penalty among these values. Values: from
    0 to 1000000.}
  \item{select}{How gamma is chosen; a study may list several, and a covariance matrix has ebic
    by default. Values: cv, bic, ebic or stars.}
  \item{folds}{Folds of cross-validation. Values: from 2 to 10000.}
  \item{grid_ratio}{Ratio of neighbouring gammas in the automatic grid. Values: in (1, 10].}
  \item{grid_points}{Length to which the automatic grid may extend itself. Values: from 2 to
    1000.}
  \item{patience}{Points without improvement that end a scan; 0 leaves it to the selector.
    Values: from 0 to 1000.}
  \item{ebic_xi}{The extended BIC's xi. Values: from 0 to 1.}
  \item{scan}{How cross-validation solves its folds: fast approximates most of them, and auto
    is fast in a fit of 1000 variables or more. Values: auto, fast or exact.}
  \item{seed}{Decides folds, resamples, splits, and a simulation's models and samples.}
  \item{scale}{none fits the covariances, as a simulation does by default; standardize fits the
    correlations and returns to the data's units; correlation does not return. Values: none,
    standardize or correlation.}
  \item{ignore}{Columns to leave out.}
  \item{columns}{Keep only these columns; * matches anything.}
  \item{na}{More values that mean missing, such as 99 or refused.}
  \item{factor}{Columns that are unordered categories, though they hold numbers; * matches
    anything.}
  \item{ordinal}{Columns that are ordered categories, however many levels they have; * matches
    anything.}
  \item{levels}{Worded answers from lowest to highest, such as never, sometimes and often.}
  \item{missing}{What to do about missing values: drop their rows, use the rows that each pair
    shares, or estimate the covariances from all rows by maximum likelihood (em). Values: drop,
    pairwise or em.}
  \item{transform}{Replace the values by normal scores, logarithms, centred log-ratios, changes
    from row to row, or changes of the logarithm. Values: none, nonparanormal, log, clr,
    difference or log-return.}
  \item{correlation}{How correlations are estimated; ranks resist wild values, and polychoric
    is for ordinal items. Values: pearson, spearman, kendall or polychoric.}
  \item{adjust}{Covariates to regress out; a column of text or categories is a factor.}
  \item{subject}{The column that tells whose repeated measures each row holds. The network is
    then the one within subjects.}
  \item{by}{A column of groups. Each group gets a network, and the networks are compared.}
  \item{time}{For a temporal network, the column with each row's time, as a number or a date.
    No lag crosses a gap in it.}
  \item{day}{For a temporal network, the column with each row's day or sitting. No lag goes
    from one to the next.}
  \item{fold_by}{Which rows stay together in folds: random for none, blocks for consecutive
    ones, or a column's name for those with one value of it. Unless this is given, a fit uses
    blocks if its rows turn out to be a time series.}
  \item{nearest_psd}{Fit the nearest valid matrix to a covariance with negative eigenvalues.}
  \item{tests}{Whether the edges are tested; above 1,000 variables only if fdr is given.}
  \item{test}{Which edge test to use. exact and neighbours are for the Pearson correlations of
    complete, independent rows, jackknife is for any rows, and auto chooses. Values: auto,
    exact, neighbours or jackknife.}
  \item{bootstrap}{Resamples with replacement, for each edge's range and frequency. Values:
    from 0 to 1000000.}
  \item{stability}{Resamples that drop 5\% to 75\% of the rows, for the stability of
    centralities. Values: from 0 to 1000000.}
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
