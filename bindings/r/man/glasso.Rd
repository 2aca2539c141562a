\name{glasso}
\alias{glasso}
\alias{glassoFast}
\title{The Graphical Lasso at One Penalty}
\description{
These functions compute the graphical lasso: the precision matrix that minimises
\eqn{-\log\det\Omega + \mathrm{tr}(S\Omega) + \sum_{ij}\rho_{ij}|\omega_{ij}|}{-log
det(wi) + sum(s * wi) + sum(rho * abs(wi))}. They have the same arguments and results as the
functions of the same names in the packages \pkg{glasso} and \pkg{glassoFast}.
}
\usage{
glasso(s, rho, nobs = NULL, zero = NULL, thr = 1e-4, maxit = 1e4, approx = FALSE,
       penalize.diagonal = TRUE, start = c("cold", "warm"), w.init = NULL,
       wi.init = NULL, trace = FALSE)

glassoFast(S, rho, thr = 1e-4, maxIt = 1e4, start = c("cold", "warm"),
           w.init = NULL, wi.init = NULL, trace = FALSE)
}
\arguments{
  \item{s, S}{A symmetric covariance matrix. It is not standardised before the fit.}
  \item{rho}{The penalty: one number, or a symmetric matrix. \code{glasso} also takes a vector,
    which stands for the matrix \code{sqrt(outer(rho, rho))}.}
  \item{nobs}{The number of observations. It is used only to compute \code{loglik}.}
  \item{zero}{Pairs of variables that must have no edge: a matrix with two columns of indices, and a
    row for each pair.}
  \item{thr}{The tolerance, at least 1e-12. The solver stops when the largest violation of the
    optimality conditions is at most this. In the original functions, \code{thr} instead bounds the
    change in the last iteration.}
  \item{maxit, maxIt}{The limit on iterations. Once it is reached, the first estimate that is
    positive definite is returned, with a warning if it does not meet \code{thr}.}
  \item{approx}{Must be \code{FALSE}.}
  \item{penalize.diagonal}{Whether the diagonal is penalised too.}
  \item{start, w.init, wi.init}{With \code{start = "warm"}, the solver starts from \code{w.init} and
    \code{wi.init}, which are the \code{w} and \code{wi} of an earlier result. A cold start ignores
    them.}
  \item{trace}{Whether to print one line at the end, with the violation of the optimality conditions
    and the number of iterations.}
}
\value{
A list:
  \item{w}{The estimated covariance matrix, which is the inverse of \code{wi}.}
  \item{wi}{The estimated precision matrix. It is exactly symmetric, and positive definite.}
  \item{loglik}{\code{-nobs / 2} times the minimum of the objective, or \code{NA} without
    \code{nobs}. Only \code{glasso} returns it.}
  \item{errflag}{Always 0. A failure raises an error, and not meeting \code{thr} gives a warning.}
  \item{approx}{Always \code{FALSE}. Only \code{glasso} returns it.}
  \item{del}{The largest violation of the optimality conditions. Only \code{glasso} returns it.}
  \item{niter}{The number of passes of the solver over the columns.}
}
\seealso{
\code{\link{fit}} also selects the penalty, and \code{\link{path}} fits several penalties at once.
}
\examples{
glasso(cor(attitude), rho = 0.3)$wi

# The maximum-likelihood estimate without two of the edges
glasso(cor(attitude), rho = 0, zero = rbind(c(1, 2), c(3, 6)))$wi
}
\keyword{multivariate}
