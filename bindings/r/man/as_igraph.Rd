\name{as_igraph}
\alias{as_igraph}
\alias{as_igraph.eagl_fit}
\title{Convert a Fit to an igraph Graph}
\description{Converts the network of a fit to a graph of the package \pkg{igraph}.}
\usage{
as_igraph(x, ...)
\method{as_igraph}{eagl_fit}(x, signed = FALSE, ...)
}
\arguments{
  \item{x}{A result of \code{\link{fit}}.}
  \item{signed}{Whether an edge's \code{weight} keeps the sign of its partial correlation. The
    layouts and community detection of \pkg{igraph} need \code{FALSE}. Expected influence and
    \code{networktools::bridge} need \code{TRUE}. If you leave it out, the weights are positive, and
    there is a warning if any edge is negative.}
  \item{...}{Must be empty.}
}
\value{
An undirected graph. Its vertices have the columns of \code{x$nodes} as attributes, and \code{group}
if the variables have groups. Its edges have \code{precision}, \code{partial_correlation} and
\code{weight}. If the edges were tested, they also have \code{unpenalised_partial_correlation},
\code{lower}, \code{upper}, \code{p} and \code{q}. A bootstrap adds \code{frequency}, and
\code{method = "bayes"} adds \code{probability}.

When \pkg{igraph} computes shortest paths, it treats a weight as a length. Give those functions
\code{1 / weight}, so that strong edges are short.
}
\examples{
if (requireNamespace("igraph", quietly = TRUE)) {
  igraph::cluster_walktrap(as_igraph(fit(attitude), signed = FALSE))
}
}
