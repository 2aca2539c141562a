\name{eagl-package}
\alias{eagl}
\alias{eagl-package}
\docType{package}
\title{Sparse Precision Matrices and Their Networks}
\description{
Estimates sparse precision matrices, which are the networks of Gaussian graphical models.

Start with \code{\link{fit}}, which estimates a network from your data and tests its edges.
\code{\link{path}} gives the estimates at several penalties. \code{\link{glasso}},
\code{\link{glassoFast}} and \code{\link{EBICglasso}} replace the functions of those names in other
packages. \code{\link{run}} runs a simulation study, and \code{\link{read_results}} reads the results
of one.

\code{vignette("network-paper", "eagl")} analyses a questionnaire, and makes the figures and the
methods paragraph for a paper.
}
\section{Errors and warnings}{
Bad input raises an error of class \code{eagl_input_error}. Its field \code{option} names the
argument at fault, or is empty if no single argument is. Warnings have the class \code{eagl_warning},
and a field \code{code} that names the problem. A warning that the network may be misleading is
called a caution, and also has the class \code{eagl_caution}.
}
\section{Threads, forks and random numbers}{
The functions use all cores by default. To use fewer, set the option \code{eagl.threads}, as in
\code{options(eagl.threads = 2)}; for \code{run}, use its argument \code{threads}. A fit in a forked
process, such as a worker of \code{parallel::mclapply}, uses one core. The results do not depend on
the number of threads. You can interrupt a long computation.

The argument \code{seed} determines the folds of cross-validation and the resamples. The package
neither reads nor changes R's random state, so \code{set.seed} has no effect on them.
}
\keyword{package}
