# What can be done with a fit or a path.

# A table that an older version saved lacks the columns that came later.
with_newer_columns <- function(table, fit, name) {
  if (!name %in% c("nodes", "tests") || "methods_text" %in% names(fit)) return(table)
  newer <- .Call(C_field, record_of(fit), name, quietly())$value
  added <- setdiff(names(newer), names(table))
  if (identical(as.list(newer)[1:2], as.list(table)[1:2])) table[added] <- newer[added]
  table
}

field_from_record <- function(fit, name) {
  record <- record_of(fit)
  field <- .Call(C_field, record, name, quietly())
  if (!is.null(field$warning)) warn("table", field$warning)
  if (name %in% matrix_fields) named_estimate(field$value, record$variables$name) else field$value
}

# A fit of a large graph leaves its slow tables until they are asked for, and a fit that an older
# version saved lacks the newer tables. Both are made from its record.
`[[.eagl_fit` <- function(x, i, ...) {
  value <- NextMethod()
  if (!is.character(i) || length(i) != 1) return(value)
  if (!is.null(value)) return(with_newer_columns(value, x, i))
  slow <- .Call(C_tables)[[i]]
  if (is.null(slow) || (!slow && i %in% names(x))) return(value)
  field_from_record(x, i)
}

`$.eagl_fit` <- function(x, name) x[[name]]

print.eagl_fit <- function(x, ...) {
  cat(.Call(C_summary, record_of(x)))
  invisible(x)
}

summary.eagl_fit <- function(object, ...) {
  refuse_others(list(...), "summary() of a fit")
  nodes <- object$nodes
  parts <- list(text = .Call(C_summary, record_of(object)),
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

report <- function(x, ...) UseMethod("report")

report.eagl_fit <- function(x, file, groups = NULL, ...) {
  refuse_others(list(...), "report()")
  if (missing(file) || !is.character(file) || length(file) != 1 || !isTRUE(nzchar(file, TRUE))) {
    refuse_option("file", "file must name the HTML file to write, such as \"network.html\"")
  }
  if (!dir.exists(dirname(file))) refuse_option("file", "there is no folder ", dirname(file))
  page <- .Call(C_report, record_of(x, groups), quietly())

  # R only warns of a full disk.
  tryCatch(writeBin(charToRaw(page), file), warning = function(warning) {
    stop("could not write ", file, ": ", conditionMessage(warning), call. = FALSE)
  })
  invisible(file)
}
