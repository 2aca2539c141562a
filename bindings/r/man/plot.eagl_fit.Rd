\name{plot.eagl_fit}
\alias{plot.eagl_fit}
\title{Draw the Network or Another Figure of a Fit}
\description{
Draws the network, or another figure of the fit's report, on the current graphics device. In a
network, positive edges are blue, negative edges are orange, and edges that are not significant are
dashed. If the names have characters outside Latin-1, use \code{cairo_pdf} instead of \code{pdf}.
}
\usage{
\method{plot}{eagl_fit}(x, groups = NULL, threshold = 0, edge_scale = NULL,
     labels = c("names", "numbers", "none"), layout = NULL, main = NULL,
     figure = NULL, key = NULL, ...)
}
\arguments{
  \item{x}{A result of \code{\link{fit}}.}
  \item{groups}{The group of each variable, which colours the nodes and defines the bridges. The
    default is the groups given to \code{fit}. Give a vector with a value for each variable, a vector
    named by variable, a named list with the members of each group, or a data frame with two columns:
    variable and group.}
  \item{threshold}{Hide the edges whose partial correlation is at most this in absolute value. The
    nodes stay in the same places.}
  \item{edge_scale}{The absolute partial correlation that gets the widest line. By default it is the
    largest in the network. Give two figures the same value to make them comparable.}
  \item{labels}{What to write on the nodes. With \code{"numbers"}, the legend lists the names.}
  \item{layout}{The positions of the nodes: \code{"circle"}, the result of an earlier \code{plot},
    or a matrix of x and y with a row for each variable.}
  \item{main}{A title.}
  \item{figure}{Which figure to draw; the names are listed below. The default is the network, or
    only its significant edges if it is dense. For a fit with \code{by} or \code{lags}, the default
    shows all its networks.}
  \item{key}{Long labels, such as the wording of each item, to list below a network. Give a vector
    with a label for each variable, a vector named by variable, or a data frame with two columns:
    variable and label.}
  \item{...}{Must be empty.}
}
\section{Figures}{
\tabular{ll}{
  \code{"network"} \tab every edge; with \code{lags}, the contemporaneous network \cr
  \code{"significant-edges"} \tab only the significant edges \cr
  \code{"predictability"} \tab the network, with rings for each variable's explained variance \cr
  \code{"centrality"}, \code{"bridges"} \tab each variable's centralities, or bridge centralities \cr
  \code{"edge-intervals"} \tab the strongest pairs, with their intervals \cr
  \code{"heat-map"} \tab the partial correlations as a matrix \cr
  \code{"selection"} \tab the selection criterion against the penalty \cr
  \code{"bootstrap"}, \code{"edge-accuracy"} \tab with \code{bootstrap}, the ranges of the edges \cr
  \code{"edge-differences"} \tab with \code{bootstrap}, which edges differ from each other \cr
  \code{"centrality-differences"} \tab with \code{bootstrap}, which centralities differ \cr
  \code{"bridge-differences"} \tab with \code{bootstrap}, which bridge centralities differ \cr
  \code{"case-dropping"} \tab with \code{stability}, how results change as rows are dropped \cr
  \code{"networks"}, \code{"differences"} \tab with \code{by}, the groups and their differences \cr
  \code{"temporal"} \tab with \code{lags}, the networks in time \cr
  \code{"probabilities"} \tab with \code{method = "bayes"}, the probability of each edge
}
In a fit with \code{by}, the heat map and the figures of intervals and resamples belong to one group.
To draw them, plot one of \code{x$networks}.
}
\value{
The layout, invisibly: a data frame with the columns \code{name}, \code{x} and \code{y}. It is empty
for a figure without nodes. If you give \code{figure}, the layout has an attribute \code{caption},
with a title and a caption for use in a paper.
}
\examples{
first <- fit(subset(iris, Species == "setosa"), ignore = "Species")
second <- fit(subset(iris, Species == "virginica"), ignore = "Species")

before <- par(mfrow = c(1, 2))
places <- plot(first, edge_scale = 0.7, main = "setosa")
plot(second, edge_scale = 0.7, layout = places, main = "virginica")
par(before)

drawn <- plot(first, figure = "predictability", layout = "circle")
attr(drawn, "caption")
}
\keyword{hplot}
