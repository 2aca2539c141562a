# What can be done with a fit or a path.

# A fit of a large graph leaves its slow tables until they are asked for, and a fit that an older
# version saved lacks the newer tables. Both are made from its record.
`[[.eagl_fit` <- function(x, i, ...) {
  value <- NextMethod()
  slow <- if (is.null(value) && is.character(i) && length(i) == 1) .Call(C_tables)[[i]]
  if (is.null(slow) || (!slow && i %in% names(x))) return(value)
  .Call(C_table, .subset2(x, "record"), i)
}

`$.eagl_fit` <- function(x, name) x[[name]]

print.eagl_fit <- function(x, ...) {
  cat(.Call(C_summary, x$record))
  invisible(x)
}

summary.eagl_fit <- function(object, ...) {
  refuse_others(list(...), "summary() of a fit")
  nodes <- object$nodes
  parts <- list(text = .Call(C_summary, object$record),
                nodes = if (!is.null(nodes)) nodes[order(-nodes$strength), ],
                notes = object$record$notes$text[object$record$notes$level != "caution"])
  structure(parts, class = "summary.eagl_fit")
}

print.summary.eagl_fit <- function(x, digits = 3, rows = 20, ...) {
  cat(x$text)
  if (!is.null(x$nodes)) {
    cat("\nvariables, by strength\n")
    print(utils::head(x$nodes, rows), digits = digits, row.names = FALSE, ...)
    if (nrow(x$nodes) > rows) cat("and", nrow(x$nodes) - rows, "more\n")
  }
  if (length(x$notes) > 0) cat("\nnotes on the data\n", paste0("  ", x$notes, "\n"), sep = "")
  invisible(x)
}

print.eagl_path <- function(x, digits = 3, ...) {
  cat("A path of", length(x$gamma), "estimates from", x$n, "rows\n")
  print(data.frame(x[c("gamma", "edges", "converged", "kkt")]), digits = digits, ...)
  cat(sprintf("caution  [%s] %s\n", x$cautions$code, x$cautions$text), sep = "")
  invisible(x)
}

as_igraph <- function(x, ...) UseMethod("as_igraph")

as_igraph.eagl_fit <- function(x, ...) {
  refuse_others(list(...), "as_igraph()")
  if (!requireNamespace("igraph", quietly = TRUE)) stop("as_igraph() needs the package igraph")
  if (!is.null(x$networks)) {
    stop("this fit has a network for each group; take one first, as with fit$networks[[1]]",
         call. = FALSE)
  }

  nodes <- x$nodes
  if (!is.null(x$groups)) nodes$group <- unname(x$groups)
  pair <- function(table) {
    ends <- cbind(match(table$from, nodes$name), match(table$to, nodes$name))
    paste(pmin(ends[, 1], ends[, 2]), pmax(ends[, 1], ends[, 2]))
  }
  edges <- x$edges

  # igraph's layouts and communities take `weight`, and refuse a negative one.
  edges$weight <- abs(edges$partial_correlation)
  if (!is.null(x$tests)) edges$q <- x$tests$q[match(pair(edges), pair(x$tests))]
  if (!is.null(x$posterior)) {
    edges$probability <- x$posterior$probability[match(pair(edges), pair(x$posterior))]
  }
  if (!is.null(x$bootstrap)) {
    found <- x$bootstrap$frequency[match(pair(edges), pair(x$bootstrap))]
    edges$frequency <- replace(found, is.na(found), 0)
  }
  igraph::graph_from_data_frame(edges, directed = FALSE, vertices = nodes)
}

report <- function(x, ...) UseMethod("report")

report.eagl_fit <- function(x, file, groups = NULL, ...) {
  refuse_others(list(...), "report()")
  if (missing(file) || !is.character(file) || length(file) != 1 || !isTRUE(nzchar(file, TRUE))) {
    refuse_option("file", "file must name the page to write, such as \"network.html\"")
  }
  if (!dir.exists(dirname(file))) refuse_option("file", "there is no folder ", dirname(file))
  page <- .Call(C_report, x$record, groups_for(x, groups))

  # R only warns of a full disk.
  tryCatch(writeBin(charToRaw(page), file), warning = function(warning) {
    stop("could not write ", file, ": ", conditionMessage(warning), call. = FALSE)
  })
  invisible(file)
}
