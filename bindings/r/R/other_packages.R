# A fit as other packages take it.

as_igraph <- function(x, ...) UseMethod("as_igraph")

as_igraph.eagl_fit <- function(x, signed = FALSE, ...) {
  refuse_others(list(...), "as_igraph()")
  if (!requireNamespace("igraph", quietly = TRUE)) {
    stop("as_igraph() needs the package igraph; add it with install.packages(\"igraph\")",
         call. = FALSE)
  }
  if (!is.null(x$networks)) {
    stop("this fit has a network for each group; choose one first, for example fit$networks[[1]]",
         call. = FALSE)
  }

  tables <- .Call(C_graph, record_of(x), quietly())
  edges <- tables$edges
  negative <- sum(edges$partial_correlation < 0, na.rm = TRUE)
  if (missing(signed) && negative > 0) {
    warn("unsigned", negative, " of the ", nrow(edges), " edges are negative, but their weights ",
         "were made positive, because igraph's layouts and communities need that. For expected ",
         "influence or networktools::bridge, use signed = TRUE. To keep positive weights without ",
         "this warning, use signed = FALSE")
  }
  edges$weight <- edges$partial_correlation
  if (!as_flag(signed, "signed")) edges$weight <- abs(edges$weight)
  igraph::graph_from_data_frame(edges, directed = FALSE, vertices = tables$nodes)
}

# Through this, qgraph's centralityTable(), centralityPlot() and averageLayout() take a fit.
getWmat.eagl_fit <- function(x, ...) { # nolint: object_name_linter.
  if (is.null(x$networks)) as.matrix(x$graph) else lapply(x$networks, getWmat.eagl_fit)
}
