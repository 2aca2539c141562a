\name{read_results}
\alias{read_results}
\alias{read_estimate}
\alias{read_truth}
\title{Read the Results of the eagl Command}
\description{
These read the \file{results.h5} of a study or a fit, with the package \pkg{hdf5r}. They warn if the
run is not finished.
}
\usage{
read_results(path, table = "results")
read_estimate(.path, ...)
read_truth(.path, ...)
}
\arguments{
  \item{path, .path}{The results directory, or the file itself.}
  \item{table}{The name of a table, such as \code{"results"}, \code{"curves"} or \code{"failures"}.}
  \item{...}{Values that pick out one matrix, such as \code{model}, \code{method}, \code{selector}
    and \code{replication}. A fit needs none.}
}
\value{
\code{read_results} gives a data frame, which includes the rows whose \code{status} is not
\code{"converged"}. The others give an estimate, or a model's true precision matrix, which is
sparse past 40,000 variables.
}
\examples{
# After the command `eagl run quick --out out`
if (dir.exists("out")) {
  aggregate(kll ~ model + method, read_results("out"), mean)
  read_estimate("out", model = "1", method = "eagl", selector = "cv", replication = 1)
}
}
