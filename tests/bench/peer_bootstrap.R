# Rscript peer_bootstrap.R pearson|polychoric COUNT
# Writes bfi.csv, bootstraps it with qgraph::EBICglasso into ranges.csv, and prints the CPU seconds.
arguments <- commandArgs(TRUE)
items <- na.omit(psych::bfi[, 1:25])
write.csv(items, "bfi.csv", row.names = FALSE)
values <- as.matrix(items)
n <- nrow(values)

network <- function(rows) {
  correlations <- if (arguments[1] == "pearson") {
    cor(rows)
  } else {
    unclass(lavaan::lavCor(as.data.frame(rows), ordered = colnames(rows)))
  }
  weights <- suppressWarnings(suppressMessages(qgraph::EBICglasso(correlations, n)))
  weights[upper.tri(weights)]
}

invisible(network(values))
set.seed(1)
time <- system.time(
  edges <- replicate(as.integer(arguments[2]), network(values[sample(n, replace = TRUE), ]))
)
pairs <- which(upper.tri(diag(25)), arr.ind = TRUE)
ends <- apply(edges, 1, quantile, c(0.025, 0.975), type = 6)
write.csv(data.frame(
  from = names(items)[pairs[, 1]], to = names(items)[pairs[, 2]],
  lower = ends[1, ], upper = ends[2, ]
), "ranges.csv", row.names = FALSE)
cat(time[["user.self"]] + time[["sys.self"]])
