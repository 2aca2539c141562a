# Counterparts of glasso::glasso and glassoFast::glassoFast, with their arguments and results.

square_values <- function(value, name, size = NULL) {
  value <- plain(value)
  shape <- dim(value)
  if (!is.matrix(value) || !holds_numbers(value) || any(shape != c(size, shape)[1], shape == 0)) {
    refuse_option(name, name, " must be a square matrix of numbers",
                  if (!is.null(size)) paste(" with", size, "rows"))
  }
  if (anyNA(value)) refuse_option(name, name, " must not hold NA")
  if (!is.double(value)) storage.mode(value) <- "double"
  value
}

# A scalar penalty is gamma, with no weights. Any other is weights, at gamma = 1.
penalty_weights <- function(rho, p) {
  rho <- plain(rho)
  if (!is.numeric(rho) || !isTRUE(all(rho >= 0))) {
    refuse_option("rho", "rho must be numbers that are 0 or more")
  }
  if (length(rho) == 1) {
    if (is.infinite(rho)) refuse_option("rho", "a single rho must be finite")
    return(NULL)
  }
  if (is.null(dim(rho)) && length(rho) == p) return(tcrossprod(sqrt(rho)))
  if (!identical(dim(rho), c(p, p))) {
    refuse_option("rho", "rho must be one number, ", p, " numbers, or a ", p, " by ", p, " matrix")
  }

  # A penalty that was computed, as from an earlier estimate, is symmetric only up to rounding.
  mirror <- t(rho)
  if (!isTRUE(all(rho == mirror | abs(rho / mirror - 1) < 1e-6))) {
    refuse_option("rho", "rho must be symmetric; (rho + t(rho)) / 2 gives the same objective")
  }
  (rho + mirror) / 2
}

forbid_edges <- function(weights, zero, p) {
  if (length(zero) == 0) return(weights)
  zero <- if (is.null(dim(zero)) && length(zero) == 2) rbind(zero) else as.matrix(zero)
  if (!is.numeric(zero) || ncol(zero) != 2 || !all(zero %in% seq_len(p))) {
    refuse_option("zero", "zero must be a matrix of two columns, with indices from 1 to ", p)
  }
  if (any(zero[, 1] == zero[, 2])) {
    refuse_option("zero", "zero lists an entry of the diagonal, but those entries cannot be 0")
  }
  if (is.null(weights)) weights <- matrix(1, p, p)
  weights[rbind(zero, zero[, 2:1])] <- Inf
  weights
}

# More iterations than an integer can count are as good as no limit.
iteration_limit <- function(limit, name) min(as_number(limit, name, 1), .Machine$integer.max)

# `limit` is a list of one, named as the caller names it.
solve_lasso <- function(s, rho, zero, thr, limit, penalize_diagonal, start, w, wi, trace) {
  p <- ncol(s)
  weights <- penalty_weights(rho, p)
  gamma <- if (is.null(weights)) as.double(rho) else 1
  problem <- list(covariance = s, weights = forbid_edges(weights, zero, p),
                  penalize_diagonal = penalize_diagonal, tol = as_number(thr, "thr", 1e-12, 1),
                  most_iterations = iteration_limit(limit[[1]], names(limit)))
  trace <- as_flag(trace, "trace")
  from <- if (start == "warm") {
    list(w = square_values(w, "w.init", p), wi = square_values(wi, "wi.init", p))
  }

  fit <- with_running(function(running) .Call(C_lasso, problem, gamma, from, running))
  state <- function() sprintf("KKT residual %.2g after %d iterations", fit$kkt, fit$iterations)
  if (trace) cat(state(), "\n", sep = "")
  if (!fit$converged) warn("not-converged", "thr was not reached: ", state())
  fit
}

# nolint start: object_name_linter.
glasso <- function(s, rho, nobs = NULL, zero = NULL, thr = 1e-4, maxit = 1e4, approx = FALSE,
                   penalize.diagonal = TRUE, start = c("cold", "warm"), w.init = NULL,
                   wi.init = NULL, trace = FALSE) {
  if (as_flag(approx, "approx")) {
    refuse_option("approx", "approx = TRUE asks for neighbourhood selection, which eagl does not ",
                  "do; leave it out for the exact estimate")
  }
  if (!is.null(nobs)) nobs <- as_number(nobs, "nobs", 0)
  start <- match.arg(start)
  fit <- solve_lasso(square_values(s, "s"), rho, zero, thr, list(maxit = maxit),
                     as_flag(penalize.diagonal, "penalize.diagonal"),
                     start, w.init, wi.init, trace)
  list(w = fit$w, wi = fit$wi, loglik = if (is.null(nobs)) NA else -nobs / 2 * fit$objective,
       errflag = 0L, approx = FALSE, del = fit$kkt, niter = fit$iterations)
}

glassoFast <- function(S, rho, thr = 1e-4, maxIt = 1e4, start = c("cold", "warm"), w.init = NULL,
                       wi.init = NULL, trace = FALSE) {
  start <- match.arg(start)
  if (length(rho) > 1 && is.null(dim(rho))) {
    refuse_option("rho", "rho must be one number or a matrix; only glasso() takes a vector")
  }
  fit <- solve_lasso(square_values(S, "S"), rho, NULL, thr, list(maxIt = maxIt), TRUE,
                     start, w.init, wi.init, trace)
  list(w = fit$w, wi = fit$wi, errflag = 0L, niter = fit$iterations)
}
# nolint end
