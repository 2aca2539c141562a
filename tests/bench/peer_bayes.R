# peer_bayes.R PACKAGE ITERATIONS DATA OUT: writes the estimate, and prints its CPU seconds.
arguments <- commandArgs(TRUE)
rows <- scale(as.matrix(read.csv(arguments[3])), scale = FALSE)
options <- list(rows, iter = as.integer(arguments[2]), cores = 1, verbose = FALSE)

# By default it starts from the inverse of S, which these few rows do not have.
if (arguments[1] == "ssgraph") options[["sig.start"]] <- diag(ncol(rows))
set.seed(1)
spent <- system.time(fit <- do.call(getExportedValue(arguments[1], tolower(arguments[1])), options))
write.table(fit$K_hat, arguments[4], row.names = FALSE, col.names = FALSE)
cat("\n", spent[["user.self"]], "\n")
