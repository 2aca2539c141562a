# A method: the p x p precision matrix, from n x p centred rows.
estimate <- function(x, gamma, shrink) {
  s <- crossprod(x) / nrow(x)
  omega <- solve((1 - shrink) * s + shrink * diag(diag(s)))
  threshold <- gamma * sqrt(outer(diag(omega), diag(omega)))
  diag(threshold) <- 0
  sign(omega) * pmax(abs(omega) - threshold, 0)
}

# A model: the true precision matrix. Here it is a ring, with random signs. The seed is already set.
ring <- function(p, strength) {
  edges <- matrix(0, p, p)
  edges[cbind(1:p, c(2:p, 1))] <- sample(c(-strength, strength), p, replace = TRUE)
  diag(p) + edges + t(edges)
}

# A sampler: n rows with this precision matrix. Here they are skewed.
draw <- function(omega, n) {
  noise <- matrix(rexp(n * nrow(omega)) - 1, n)
  noise %*% chol(solve(omega))
}

# A metric: one number for an estimate.
largest_error <- function(estimate, truth) {
  max(abs(estimate - truth))
}
