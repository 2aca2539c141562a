# The counterpart of qgraph::EBICglasso, with its arguments and results.

# Those of glasso() that mean something along a path.
path_settings <- function(thr = 1e-4, maxit = 1e4, zero = NULL, ...) {
  refuse_others(list(...), "EBICglasso()")
  list(tol = as_number(thr, "thr", 1e-12, 1), maxit = iteration_limit(maxit, "maxit"),
       zero = zero)
}

require_definite <- function(s) {
  if (is.null(tryCatch(chol(s), error = function(e) NULL))) {
    refuse_option("S", "S is not positive definite; to fit it anyway, use checkPD = FALSE")
  }
}

# Says where the selected network may mislead.
review_selection <- function(fit, threshold, verbose) {
  lambda <- fit$gammas
  if (fit$unconverged > 0) {
    warn("not-converged", fit$unconverged, " of the solves did not converge, so the selection ",
         "may be wrong")
  }
  if (!any(fit$network != 0)) {
    if (verbose) message("The selected network has no edges.")
    return()
  }
  if (verbose && fit$selected == 1) {
    message("The smallest lambda was selected, so the network may not be sparse.")
  }
  if (!threshold && lambda[fit$selected] < 0.1 * max(lambda)) {
    warn("dense", "the selected lambda is less than a tenth of the largest. With so small a ",
         "penalty, the weakest edges are often false; threshold = TRUE drops them",
         class = "eagl_caution")
  }
}

path_results <- function(fit) {
  stack <- function(name) {
    array(unlist(lapply(fit$path, `[[`, name)), c(dim(fit$network), length(fit$path)))
  }
  list(w = stack("w"), wi = stack("wi"), approx = FALSE, rholist = fit$gammas,
       errflag = integer(length(fit$gammas)))
}

# nolint start: object_name_linter.
EBICglasso <- function(S, n, gamma = 0.5, penalize.diagonal = FALSE, nlambda = 100,
                       lambda.min.ratio = 0.01, returnAllResults = FALSE, checkPD = TRUE,
                       penalizeMatrix, countDiagonal = FALSE, refit = FALSE, threshold = FALSE,
                       verbose = TRUE, ...) {
  S <- square_values(S, "S")
  if (is.double(threshold) && isTRUE(threshold > 0 & threshold < 1)) {
    refuse_option("threshold", "threshold must be TRUE or FALSE; R takes thr as short for ",
                  "threshold, so to set thr, give threshold too")
  }
  settings <- path_settings(...)
  weights <- if (!missing(penalizeMatrix)) square_values(penalizeMatrix, "penalizeMatrix", ncol(S))
  problem <- list(covariance = S, weights = forbid_edges(weights, settings$zero, ncol(S)),
                  penalize_diagonal = as_flag(penalize.diagonal, "penalize.diagonal"),
                  tol = settings$tol, most_iterations = settings$maxit)
  search <- list(
    n = as_number(n, "n", 2), xi = as_number(gamma, "gamma", 0),
    points = as_number(nlambda, "nlambda", 1, 1e6, whole = TRUE),
    least_ratio = as_number(lambda.min.ratio, "lambda.min.ratio", 1e-12, 1),
    count_diagonal = as_flag(countDiagonal, "countDiagonal"),
    threshold = as_flag(threshold, "threshold"), refit = as_flag(refit, "refit"),
    keep_path = as_flag(returnAllResults, "returnAllResults")
  )
  verbose <- as_flag(verbose, "verbose")
  if (as_flag(checkPD, "checkPD")) require_definite(S)

  fit <- with_running(function(running) .Call(C_ebic, problem, search, running),
                      progress = verbose && interactive())
  review_selection(fit, search$threshold, verbose)
  network <- fit$network
  if (!is.null(colnames(S))) dimnames(network) <- list(colnames(S), colnames(S))
  if (!search$keep_path) return(network)
  list(results = path_results(fit), ebic = fit$criteria, optnet = network, lambda = fit$gammas,
       optwi = fit$precision)
}
# nolint end
