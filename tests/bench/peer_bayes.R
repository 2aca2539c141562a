# peer_bayes.R PACKAGE ITERATIONS DATA OUT: writes the estimate, and prints its CPU seconds.
arguments <- commandArgs(TRUE)
rows <- scale(as.matrix(read.csv(arguments[3])), scale = FALSE)
sampler <- getExportedValue(arguments[1], tolower(arguments[1]))
set.seed(1)
spent <- system.time(
  fit <- sampler(rows, iter = as.integer(arguments[2]), cores = 1, verbose = FALSE)
)
write.table(fit$K_hat, arguments[4], row.names = FALSE, col.names = FALSE)
cat("\n", spent[["user.self"]], "\n")
