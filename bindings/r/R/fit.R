# The work of fit() and path(), whose arguments are in signatures.R.

matrix_fields <- c("precision", "partial_correlations", "graph")

named_estimate <- function(estimate, names) {
  if (is.list(estimate)) {
    return(Matrix::sparseMatrix(estimate$i, estimate$j, x = estimate$x, symmetric = TRUE,
                                dims = rep(length(names), 2), dimnames = list(names, names)))
  }
  if (!is.null(estimate)) dimnames(estimate) <- list(names, names)
  estimate
}

cautions_in <- function(notes) {
  chosen <- notes$level == "caution"
  list2DF(list(code = notes$code[chosen], text = notes$text[chosen]))
}

as_fit <- function(fit, names, groups) {
  fit$columns <- NULL
  fit[matrix_fields] <- lapply(fit[matrix_fields], named_estimate, names)
  if (!is.null(fit$networks)) fit$networks <- lapply(fit$networks, as_fit, names, groups)
  if (!is.null(fit$between)) fit$between <- as_fit(fit$between[[1]], names, groups)
  structure(c(fit, list(cautions = cautions_in(fit$notes), groups = groups[names])),
            class = "eagl_fit")
}

run_fit <- function(data, options, groups, threads, progress, verbose) {
  verbose <- as_flag(verbose, "verbose")
  if (!is.null(data$tables)) {
    key <- if (isTRUE(options$lags > 0)) "subject" else "by"
    if (!is.null(options[[key]])) {
      refuse_option(key, key, " cannot be used with a list of tables, because each table is ",
                    "already one group or subject; leave out ", key, ", or give a single table")
    }
    options[[key]] <- data$tables
  }
  # Text has no order of levels, which a factor does.
  for (j in which(data$names %in% options[["by"]])) {
    if (!is.null(data$columns[[j]]$cells)) data$columns[[j]]$type <- "text"
  }
  options <- align_weights(options, data)
  if (!is.null(groups)) groups <- groups_of(groups, variables_of(data, options))
  by_column <- unname(groups[data$names])
  fit <- with_running(function(running) .Call(C_fit, data, options, by_column, running), threads,
                      as_flag(progress, "progress") && verbose)

  if (verbose) signal_notes(fit$notes)
  if (is.null(fit$precision) && is.null(fit$networks)) {
    stop(trimws(.Call(C_summary, fit$record)), call. = FALSE)
  }
  if (!fit$converged) {
    warn("not-converged", "the fit did not converge: ", fit$record$failures$reason[1])
  }

  as_fit(fit, data$names[fit$columns], groups)
}

run_path <- function(data, options, threads, progress) {
  options <- align_weights(options, data)
  found <- with_running(function(running) .Call(C_path, data, options, running), threads, progress)

  notes <- found$notes
  signal_notes(notes)
  names <- data$names[found$columns]
  each <- function(name, type) vapply(found$points, `[[`, type, name)
  path <- list(
    gamma = each("gamma", 0),
    precision = lapply(found$points, function(point) named_estimate(point$precision, names)),
    edges = each("edges", 0L), converged = each("converged", NA), kkt = each("kkt", 0),
    n = found$n, notes = notes, cautions = cautions_in(notes)
  )
  if (!all(path$converged)) {
    warn("not-converged", "the solver did not converge at ", sum(!path$converged), " of the ",
         length(path$gamma), " gammas; see the field converged")
  }
  structure(path, class = "eagl_path")
}
