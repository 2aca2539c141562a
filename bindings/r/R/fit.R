# The work of fit() and path(), whose arguments are in signatures.R.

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

run_fit <- function(data, options, groups, threads, progress) {
  options <- align_weights(options, data)
  if (!is.null(groups)) groups <- groups_of(groups, variables_of(data, options))
  fit <- with_running(function(running) .Call(C_fit, data, options, running), threads, progress)

  signal_notes(fit$notes)
  if (is.null(fit$precision)) {
    stop(trimws(.Call(C_summary, fit$record)), call. = FALSE)
  }
  if (!fit$converged) {
    warn("not-converged", "the estimate is not certified: ", fit$record$failures$reason[1])
  }

  names <- data$names[fit$columns]
  fit$columns <- NULL
  fit$precision <- named_estimate(fit$precision, names)
  fit <- c(fit, list(cautions = cautions_in(fit$notes), groups = groups[names]))
  class(fit) <- "eagl_fit"
  fit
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
    warn("not-converged", "there is no certified estimate at ", sum(!path$converged), " of the ",
         length(path$gamma), " gammas; see the field converged")
  }
  structure(path, class = "eagl_path")
}
