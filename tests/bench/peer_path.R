# An R package's counterpart of bench_path:
#   Rscript peer_path.R PEER COVARIANCE P TOL REPEATS ESTIMATES GAMMA...
arguments <- commandArgs(trailingOnly = TRUE)
peer <- arguments[1]
p <- as.integer(arguments[3])
tolerance <- as.numeric(arguments[4])
gammas <- as.numeric(arguments[-(1:6)])
covariance <- matrix(readBin(arguments[2], "double", p * p), p)
invisible(loadNamespace(strsplit(peer, " ")[[1]][1]))

# Symmetrised, as a 64-bit count and then (row, column, value) for the upper triangle.
encode <- function(precision) {
  at <- which(precision != 0, arr.ind = TRUE)
  at <- unique(cbind(pmin(at[, 1], at[, 2]), pmax(at[, 1], at[, 2])))
  values <- (precision[at] + precision[at[, 2:1]]) / 2
  places <- matrix(writeBin(as.integer(t(at) - 1L), raw()), 8)
  c(writeBin(c(nrow(at), 0L), raw()), rbind(places, matrix(writeBin(values, raw()), 8)))
}

seconds <- 0
timed <- function(expression) {
  start <- Sys.time()
  force(expression)
  seconds <<- seconds + as.numeric(Sys.time() - start, units = "secs")
  expression
}

solve_path <- function() {
  if (peer == "huge") {
    fit <- timed(huge::huge(covariance, gammas, method = "glasso", verbose = FALSE))
    return(lapply(fit$icov, function(precision) encode(as.matrix(precision))))
  }

  # glasso starts cold: from the last solution it can lose positive definiteness and never return.
  fit <- NULL
  lapply(gammas, function(gamma) {
    fit <<- timed(if (peer == "glasso") {
      glasso::glasso(covariance, gamma, thr = tolerance)
    } else if (peer == "glassoFast cold" || is.null(fit)) {
      glassoFast::glassoFast(covariance, gamma, thr = tolerance)
    } else {
      glassoFast::glassoFast(covariance, gamma, thr = tolerance, start = "warm",
                             w.init = fit$w, wi.init = fit$wi)
    })
    encode(fit$wi)
  })
}

fastest <- Inf
for (turn in seq_len(as.integer(arguments[5]))) {
  seconds <- 0
  path <- solve_path()
  fastest <- min(fastest, seconds)
}
writeBin(unlist(path), arguments[6])
cat(fastest, "\n")
