\name{glasso}
\alias{glasso}
\alias{glassoFast}
\title{The Graphical Lasso at One Penalty}
\description{
These minimise \eqn{-\log\det\Omega + \mathrm{tr}(S\Omega) + \sum_{ij}\rho_{ij}|\omega_{ij}|}{-log
det(wi) + sum(s * wi) + sum(rho * abs(wi))}. They take the arguments and give the results of their
namesakes in the packages \pkg{glasso} and \pkg{glassoFast}.
}
\usage{
glasso(s, rho, nobs = NULL, zero = NULL, thr = 1e-4, maxit = 1e4, approx = FALSE,
       penalize.diagonal = TRUE, start = c("cold", "warm"), w.init = NULL,
       wi.init = NULL, trace = FALSE)

glassoFast(S, rho, thr = 1e-4, maxIt = 1e4, start = c("cold", "warm"),
           w.init = NULL, wi.init = NULL, trace = FALSE)
}
\arguments{
  \item{s, S}{A symmetric covariance matrix, which is fitted as it is.}
  \item{rho}{The penalty: one number, or a symmetric matrix. \code{glasso} also takes a vector,
    which stands for the matrix \code{sqrt(outer(rho, rho))}.}
  \item{nobs}{The number of observations, for \code{loglik}.}
  \item{zero}{Pairs that must have no edge, as the rows of a matrix of two columns.}
  \item{thr}{The bound on the violation of the optimality conditions, from 1e-12. In the originals
    it bounds the last step.}
  \item{maxit, maxIt}{After this many iterations, the first estimate that is positive definite is
    returned, with a warning if it misses \code{thr}.}
  \item{approx}{Must be \code{FALSE}.}
  \item{penalize.diagonal}{Whether the penalty covers the diagonal.}
  \item{start, w.init, wi.init}{A warm start begins at the \code{w} and \code{wi} of an earlier
    result. A cold one does not read them.}
  \item{trace}{Whether to print the certificate and the number of iterations.}
}
\value{
  \item{w}{The inverse of \code{wi}.}
  \item{wi}{The precision matrix. It is exactly symmetric, and positive definite.}
  \item{loglik}{\code{-nobs / 2} times the minimum, or \code{NA}. Only from \code{glasso}.}
  \item{errflag}{0. A failure is an error, and missing \code{thr} is a warning.}
  \item{approx}{\code{FALSE}. Only from \code{glasso}.}
  \item{del}{The violation that \code{thr} bounds. Only from \code{glasso}.}
  \item{niter}{The number of sweeps over the columns.}
}
\seealso{\code{\link{fit}} also selects the penalty, and \code{\link{path}} fits many.}
\examples{
glasso(cor(attitude), rho = 0.3)$wi

# The maximum-likelihood estimate without two of the edges
glasso(cor(attitude), rho = 0, zero = rbind(c(1, 2), c(3, 6)))$wi
}
\keyword{multivariate}
