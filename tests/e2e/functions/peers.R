estimate <- function(x, gamma) {
  glasso::glasso(crossprod(x) / nrow(x), gamma)$wi
}

noisy <- function(x) diag(runif(ncol(x), 1, 2))
