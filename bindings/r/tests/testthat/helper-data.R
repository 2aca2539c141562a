# Rows from a chain, whose neighbours have the partial correlation 0.4.
chain_rows <- function(n = 300, p = 8, seed = 1) {
  set.seed(seed)
  precision <- stats::toeplitz(c(1, -0.4, rep(0, p - 2)))
  rows <- matrix(stats::rnorm(n * p), n) %*% chol(solve(precision))
  colnames(rows) <- paste0("x", seq_len(p))
  rows
}

# The graphical lasso's largest violation of its optimality conditions, from their definition.
violation <- function(s, precision, rho) {
  inverse <- solve(precision)
  gradient <- s - inverse
  excess <- ifelse(precision != 0, abs(gradient + rho * sign(precision)), abs(gradient) - rho)
  max(excess / sqrt(outer(diag(inverse), diag(inverse))))
}

expect_refusal <- function(call, text) expect_error(call, text, class = "eagl_input_error")

expect_near <- function(ours, theirs, within) expect_lt(max(abs(ours - theirs)), within)

quietly <- function(call) suppressMessages(suppressWarnings(call))
