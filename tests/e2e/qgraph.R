# Writes psych's Big Five items and 30 simulated tables to the working directory, and in chosen.csv
# the top of the grid and the lambda that qgraph::EBICglasso selects for each.
select <- function(correlations, n) {
  found <- suppressWarnings(suppressMessages(
    qgraph::EBICglasso(correlations, n, returnAllResults = TRUE)
  ))
  c(largest = max(found$lambda), lambda = found$lambda[which.min(found$ebic)])
}

items <- na.omit(psych::bfi[, 1:25])
write.csv(items, "bfi.csv", row.names = FALSE)
polychoric <- unclass(lavaan::lavCor(items, ordered = names(items)))
chosen <- rbind(
  pearson = select(cor(items), nrow(items)),
  polychoric = select(polychoric, nrow(items))
)

set.seed(1)
for (k in 1:30) {
  p <- c(10, 15, 20)[k %% 3 + 1]
  n <- c(60, 100, 200, 400, 1000)[k %% 5 + 1]
  precision <- toeplitz(c(1, -0.3, if (k %% 2 == 0) -0.15 else 0, rep(0, p - 3)))
  rows <- matrix(rnorm(n * p), n) %*% chol(solve(precision))
  write.csv(rows, paste0("set", k, ".csv"), row.names = FALSE)
  chosen <- rbind(chosen, select(cor(rows), n))
  rownames(chosen)[k + 2] <- paste0("set", k)
}
write.csv(chosen, "chosen.csv")
