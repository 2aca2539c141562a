\name{read_results}
\alias{read_results}
\alias{read_estimate}
\alias{read_truth}
\title{Read the Results of the eagl Command}
\description{
These functions read \file{results.h5}, the file in which the \command{eagl} command stores a study or
a fit. \code{read_results} reads a table, \code{read_estimate} an estimated precision matrix, and
\code{read_truth} the true precision matrix of a simulation's model. They need the package
\pkg{hdf5r}, and warn if the run has not finished.
}
\usage{
read_results(path, table = "results")
read_estimate(.path, ...)
read_truth(.path, ...)
}
\arguments{
  \item{path, .path}{The results directory, or the file itself.}
  \item{table}{The name of a table, such as \code{"results"}, \code{"curves"} or \code{"failures"}.}
  \item{...}{Values that identify one matrix, such as \code{model}, \code{method}, \code{selector}
    and \code{replication}. The tables \code{"estimates/index"} and \code{"truth/index"} list the
    stored matrices. A fit of one network needs no values. For a fit of several groups, give the
    number of a \code{network}.}
}
\value{
\code{read_results} returns a data frame, which is empty if the file has no table of that name. Rows
whose \code{status} is not \code{"converged"} are included, so filter them out before you take means.

\code{read_estimate} and \code{read_truth} return a matrix with the names of its variables. With more
than 40,000 variables it is a sparse matrix of the package \pkg{Matrix}.
}
\examples{
# After the command `eagl run quick --out out`
if (dir.exists("out")) {
  aggregate(kll ~ model + method, read_results("out"), mean)
  read_estimate("out", model = "1", method = "eagl", selector = "cv", replication = 1)
}
}
