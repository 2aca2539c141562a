# Tests each sample partial correlation by Fisher's z, given the other p - 2 variables.
fisher <- function(x) {
  r <- -cov2cor(solve(crossprod(x)))
  diag(r) <- 0
  z <- atanh(r)
  error <- 1 / sqrt(nrow(x) - ncol(x) - 1)
  margin <- qnorm(0.975) * error
  list(partial_correlations = r, p = 2 * pnorm(-abs(z) / error),
       lower = tanh(z - margin), upper = tanh(z + margin))
}
