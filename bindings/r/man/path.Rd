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
  \item{tol}{Bound on the KKT certificate. Values: from 1e-12 to 0.1.}
  \item{solver}{sparse forms no p x p matrix, and suits weakly linked variables; auto chooses
    for each part of the graph. Values: auto, dense or sparse.}
  \item{weights}{A matrix that multiplies each edge's penalty: 0 frees it, inf forbids it.}
  \item{select}{How gamma is chosen; a study may list several, and a covariance matrix has ebic
    by default. Values: cv, bic, ebic or stars.}
  \item{folds}{Folds of cross-validation. Values: from 2 to 10000.}
  \item{grid_ratio}{Ratio of neighbouring gammas in the automatic grid. Values: in (1, 10].}
  \item{grid_points}{Length to which the automatic grid may extend itself. Values: from 2 to
    1000.}
  \item{patience}{Points without improvement that end a scan; 0 leaves it to the selector.
    Values: from 0 to 1000.}
  \item{ebic_xi}{The extended BIC's xi. Values: from 0 to 1.}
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
  \item{fold_by}{Which rows stay together in folds: random for none, blocks for consecutive
    ones, or a column's name for those with one value of it. Unless this is given, a fit uses
    blocks if its rows turn out to be a time series.}
  \item{nearest_psd}{Fit the nearest valid matrix to a covariance with negative eigenvalues.}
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
