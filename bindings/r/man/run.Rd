\name{run}
\alias{run}
\title{Run a Simulation Study}
\description{
Starts or resumes a study with the \command{eagl} command, on the threads of this machine. It needs
that command and the package \pkg{hdf5r}. After an interrupt, the same call goes on where it stopped.
}
\usage{
run(study, out, threads = NULL, recompute = NULL, progress = TRUE,
    program = Sys.which("eagl"))
}
\arguments{
  \item{study}{A study file, the name of a bundled study, or a named list with the keys of such a
    file. In a list, \code{"function"} and \code{sample} may be R functions. They are copied for the
    workers, with the other functions and the variables that they use.}
  \item{out}{The directory for the results.}
  \item{threads}{How many threads to use; by default one for each core.}
  \item{recompute}{Names of methods or models whose stored results are to be replaced, as is needed
    after their functions are edited.}
  \item{progress}{Whether to show the log as messages.}
  \item{program}{The file of the \command{eagl} command.}
}
\value{
The results as a data frame, as \code{\link{read_results}} gives them.
}
\examples{
ridge <- function(x, gamma) solve(crossprod(x) / nrow(x) + gamma * diag(ncol(x)))
study <- list(n = 50, p = 10, replications = 5, model = list(type = "band"),
              method = list(list(type = "glasso"), list("function" = ridge, grid = c(1, 0.3, 0.1))))
if (nzchar(Sys.which("eagl")) && requireNamespace("hdf5r", quietly = TRUE)) {
  aggregate(kll ~ method, run(study, tempfile()), mean)
}
}
