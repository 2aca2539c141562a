\name{path}
\alias{path}
\alias{print.eagl_path}
\encoding{UTF-8}
\title{Estimate the Precision Matrix at Several Penalties}
\description{
Computes the estimate at each value of \code{grid}, and returns the estimates in that order. Without
a grid, it uses the penalties that \code{\link{fit}} would select among, from the largest to the
smallest. Each solve starts from the previous solution, so this is faster than calling \code{fit}
for each value. The edges are not tested.
}
% generated usage
\usage{
path(x, method = "eagl", ..., n = NULL, alpha = 0.5, gamma = NULL, gamma_factor = NULL,
     grid = NULL, penalize_diagonal = TRUE, sparsify = TRUE, target = NULL, a = NULL,
     initial = "glasso", steps = 0, power = 0.5, tol = 1e-04, solver = "auto",
     weights = NULL, select = "cv", folds = 5, grid_ratio = 1.13, grid_points = 100,
     patience = 0, ebic_xi = 0.5, seed = 1, scale = "standardize", ignore = NULL,
     columns = NULL, na = NULL, factor = NULL, ordinal = NULL, levels = NULL,
     missing = "drop", transform = "none", correlation = "pearson", adjust = NULL,
     subject = NULL, fold_by = NULL, nearest_psd = FALSE,
     threads = getOption("eagl.threads"), progress = interactive(), input = NULL)
}
% end of usage
\arguments{
  \item{x, n, ..., threads, progress, input}{As for \code{\link{fit}}.}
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
  \item{tol}{Set the tolerance of the solver. A fit has converged when no optimality (KKT)
    condition is violated by more than this. Values: from 1e-12 to 0.1.}
  \item{solver}{Choose the solver. The sparse one never stores a full p x p matrix, and suits
    many weakly linked variables. With auto, eagl chooses for each connected part of the graph.
    Values: auto, dense or sparse.}
  \item{weights}{Multiply each edge's penalty by its entry in this matrix. A weight of 0 leaves
    the edge unpenalised, and inf forbids it.}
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
  \item{fold_by}{Choose how rows are assigned to folds. With random, each row is assigned on
    its own. With blocks, each fold is a run of consecutive rows. With the name of a column,
    rows that share a value in it stay together. Default: random, or blocks in a fit whose rows
    are found to be a time series.}
  \item{nearest_psd}{If a covariance matrix has negative eigenvalues, fit the nearest positive
    semidefinite matrix instead of refusing it.}
% end of options
}
\value{
A list of class \code{eagl_path}.
  \item{gamma}{The penalty of each estimate.}
  \item{precision}{A list of the precision matrices, with \code{NULL} where no estimate was found.}
  \item{edges}{The number of edges of each estimate.}
  \item{converged}{Whether each estimate reached the tolerance \code{tol}.}
  \item{kkt}{The certificate of each estimate: its largest violation of the optimality conditions.}
  \item{n, notes, cautions}{As for \code{\link{fit}}.}
}
\examples{
estimates <- path(attitude, method = "glasso", grid = c(0.6, 0.4, 0.2, 0.1))
estimates
estimates$precision[[2]]
}
\keyword{multivariate}
