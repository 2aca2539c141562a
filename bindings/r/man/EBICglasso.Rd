\name{EBICglasso}
\alias{EBICglasso}
\title{The Graphical Lasso, Selected by the Extended BIC}
\description{
Fits the correlations at a grid of penalties, and returns the network with the least extended BIC.
It takes the arguments and gives the results of its namesake in the package \pkg{qgraph}.
}
\usage{
EBICglasso(S, n, gamma = 0.5, penalize.diagonal = FALSE, nlambda = 100,
           lambda.min.ratio = 0.01, returnAllResults = FALSE, checkPD = TRUE,
           penalizeMatrix, countDiagonal = FALSE, refit = FALSE, threshold = FALSE,
           verbose = TRUE, ...)
}
\arguments{
  \item{S}{A covariance or correlation matrix.}
  \item{n}{The number of observations behind it.}
  \item{gamma}{Each edge costs \code{log(n) + 4 * gamma * log(p)}, so 0 gives the BIC. In
    \code{\link{fit}}, this is \code{ebic_xi}.}
  \item{penalize.diagonal}{Whether the penalty covers the diagonal.}
  \item{nlambda, lambda.min.ratio}{The grid has this many penalties, evenly spaced in their
    logarithm, from this share of the largest correlation up to all of it.}
  \item{returnAllResults}{Whether to return the whole path.}
  \item{checkPD}{Whether to refuse a matrix that is not positive definite.}
  \item{penalizeMatrix}{A symmetric logical matrix of the entries to penalise; by default all.}
  \item{countDiagonal}{Whether the criterion counts the diagonal among the parameters.}
  \item{refit}{Whether to fit the selected graph again, without a penalty.}
  \item{threshold}{Whether to drop the edges whose precision is under
    \code{log(p * (p - 1) / 2) / sqrt(n)} in size, before the criterion is computed.}
  \item{verbose}{Whether to show progress and remarks. Warnings are given either way.}
  \item{...}{\code{thr}, \code{maxit} and \code{zero}, as for \code{\link{glasso}}. R takes
    \code{thr} as short for \code{threshold}, unless that is given too.}
}
\value{
The partial correlations, with 0 on the diagonal. With \code{returnAllResults}, a list:
  \item{results}{The arrays \code{w} and \code{wi} of all the estimates, and \code{rholist}.}
  \item{ebic}{The criteria; \code{Inf} where there is no positive definite estimate.}
  \item{optnet}{The partial correlations.}
  \item{lambda}{The penalties, rising.}
  \item{optwi}{The selected precision matrix.}
}
\examples{
round(EBICglasso(cor(attitude), nrow(attitude), threshold = TRUE), 2)
}
\keyword{multivariate}
