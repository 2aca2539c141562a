\name{plot.eagl_fit}
\alias{plot.eagl_fit}
\title{Draw the Network of a Fit}
\description{
Draws the partial correlations on the current device. Blue edges are positive, orange ones negative,
and dashed ones not significant. Names outside Latin-1 need \code{cairo_pdf} in place of \code{pdf}.
}
\usage{
\method{plot}{eagl_fit}(x, groups = NULL, threshold = 0, edge_scale = NULL,
     labels = c("names", "numbers", "none"), layout = NULL, main = NULL,
     figure = NULL, ...)
}
\arguments{
  \item{x}{A result of \code{\link{fit}}.}
  \item{groups}{What colours the nodes; by default the groups of the fit. A vector with a value for
    each variable, or named by variable; a named list of each group's members; or a data frame of
    variable and group.}
  \item{threshold}{Edges up to this size are left out. No node moves for it.}
  \item{edge_scale}{The partial correlation that is drawn widest; by default the largest.}
  \item{labels}{What the nodes show. With numbers, the legend has the names.}
  \item{layout}{The result of an earlier \code{plot}, or a matrix of x and y with a row for each
    variable.}
  \item{main}{A title.}
  \item{figure}{With \code{lags}, the default is \code{"temporal"}, which has the arrows, and
    \code{"network"} is the contemporaneous network alone. With \code{by}, all networks and their
    differences are drawn.}
  \item{...}{Nothing.}
}
\value{The layout, invisibly: a data frame of \code{name}, \code{x} and \code{y}.}
\examples{
first <- fit(subset(iris, Species == "setosa"), ignore = "Species")
second <- fit(subset(iris, Species == "virginica"), ignore = "Species")

before <- par(mfrow = c(1, 2))
places <- plot(first, edge_scale = 0.7, main = "setosa")
plot(second, edge_scale = 0.7, layout = places, main = "virginica")
par(before)
}
\keyword{hplot}
