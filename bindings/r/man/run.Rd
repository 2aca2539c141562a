\name{run}
\alias{run}
\title{Run a Simulation Study}
\description{
Runs a study on this machine, and returns its results. Results are saved as the study runs, so after
an interruption the same call continues from where it stopped. This needs the \command{eagl} command
and the package \pkg{hdf5r}, and does not work on Windows.
}
\usage{
run(study, out, threads = NULL, recompute = NULL, progress = TRUE,
    program = Sys.which("eagl"))
}
\arguments{
  \item{study}{A named list with the keys of a study file, the path of a study file, or the name of a
    bundled study such as \code{"quick"}. In a list, \code{"function"} and \code{sample} may be R
    functions. They run in other R processes, which get a copy of the functions and variables that
    they use.}
  \item{out}{The directory for the results.}
  \item{threads}{The number of threads to use. By default there is one for each core.}
  \item{recompute}{Names of methods or models whose stored results should be discarded and computed
    again. You need this after you edit one of your functions.}
  \item{progress}{Whether to show the study's log as messages.}
  \item{program}{The path of the \command{eagl} command. By default it is found on the \env{PATH}.}
}
\value{
The table \code{"results"} as a data frame, as \code{\link{read_results}} returns it. It has a row for
each selected estimate, with its metrics.
}
\examples{
ridge <- function(x, gamma) solve(crossprod(x) / nrow(x) + gamma * diag(ncol(x)))
study <- list(n = 50, p = 10, replications = 5, model = list(type = "band"),
              method = list(list(type = "glasso"), list("function" = ridge, grid = c(1, 0.3, 0.1))))
if (nzchar(Sys.which("eagl")) && requireNamespace("hdf5r", quietly = TRUE)) {
  aggregate(kll ~ method, run(study, tempfile()), mean)
}
}
