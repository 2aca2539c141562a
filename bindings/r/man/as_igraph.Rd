\name{as_igraph}
\alias{as_igraph}
\alias{as_igraph.eagl_fit}
\title{The Network of a Fit as an igraph Graph}
\description{Converts a fit for the package \pkg{igraph}.}
\usage{
as_igraph(x, ...)
\method{as_igraph}{eagl_fit}(x, ...)
}
\arguments{
  \item{x}{A result of \code{\link{fit}}.}
  \item{...}{Nothing.}
}
\value{
An undirected graph. Its vertices have the columns of \code{x$nodes}, and \code{group} if the fit has
groups. Its edges have \code{precision}, \code{partial_correlation}, and the size of the latter as
\code{weight}; and \code{q} and \code{frequency} if the fit has tests and a bootstrap.

The shortest paths of \pkg{igraph} take a weight for a length, so give them \code{1 / weight}.
}
\examples{
if (requireNamespace("igraph", quietly = TRUE)) {
  igraph::cluster_walktrap(as_igraph(fit(attitude)))
}
}
