\name{EBICglasso}
\alias{EBICglasso}
\title{The Graphical Lasso, Selected by the Extended BIC}
\description{
Fits the graphical lasso to a correlation matrix at a grid of penalties, and returns the network with
the lowest extended BIC. It has the same arguments and results as \code{EBICglasso} in the package
\pkg{qgraph}.
}
\usage{
EBICglasso(S, n, gamma = 0.5, penalize.diagonal = FALSE, nlambda = 100,
           lambda.min.ratio = 0.01, returnAllResults = FALSE, checkPD = TRUE,
           penalizeMatrix, countDiagonal = FALSE, refit = FALSE, threshold = FALSE,
           verbose = TRUE, ...)
}
\arguments{
  \item{S}{A covariance or correlation matrix.}
  \item{n}{The number of observations from which \code{S} was computed.}
  \item{gamma}{The parameter of the extended BIC. Each edge adds \code{log(n) + 4 * gamma * log(p)}
    to the criterion, so 0 gives the ordinary BIC. \code{\link{fit}} calls this \code{ebic_xi}.}
  \item{penalize.diagonal}{Whether the diagonal is penalised too.}
  \item{nlambda}{The number of penalties in the grid. They are evenly spaced on a log scale.}
  \item{lambda.min.ratio}{The smallest penalty divided by the largest. The largest penalty is the
    largest absolute correlation between two variables.}
  \item{returnAllResults}{Whether to return the estimates at all penalties.}
  \item{checkPD}{Whether it is an error if \code{S} is not positive definite.}
  \item{penalizeMatrix}{A symmetric logical matrix that says which entries to penalise. By default
    all are penalised.}
  \item{countDiagonal}{Whether the criterion counts the diagonal among the parameters.}
  \item{refit}{Whether to estimate the selected edges again, without a penalty.}
  \item{threshold}{Whether to drop small edges before the criterion is computed. An edge is small if
    its entry of the precision matrix is below \code{log(p * (p - 1) / 2) / sqrt(n)} in absolute
    value.}
  \item{verbose}{Whether to show progress and messages. Warnings are always given.}
  \item{...}{\code{thr}, \code{maxit} and \code{zero}, as for \code{\link{glasso}}. To set
    \code{thr}, you must give \code{threshold} too. Otherwise R reads \code{thr} as an abbreviation
    of \code{threshold}.}
}
\value{
The matrix of partial correlations of the selected network, with 0 on the diagonal. With
\code{returnAllResults = TRUE}, a list:
  \item{results}{The estimates at all penalties: the covariance matrices in the array \code{w}, the
    precision matrices in the array \code{wi}, and the penalties in \code{rholist}.}
  \item{ebic}{The criterion at each penalty, or \code{Inf} where there is no positive definite
    estimate.}
  \item{optnet}{The partial correlations of the selected network.}
  \item{lambda}{The penalties, in increasing order.}
  \item{optwi}{The selected precision matrix.}
}
\examples{
round(EBICglasso(cor(attitude), nrow(attitude), threshold = TRUE), 2)
}
\keyword{multivariate}
