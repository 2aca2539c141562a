# Prints BigQuic's seconds for a path, at its default accuracy:
#   Rscript peer_bigquic.R ROWS P GAMMA...
arguments <- commandArgs(trailingOnly = TRUE)
rows <- matrix(readBin(arguments[1], "double", file.size(arguments[1]) / 8),
               ncol = as.integer(arguments[2]))
gammas <- as.numeric(arguments[-(1:2)])
invisible(loadNamespace("BigQuic"))
setwd(tempdir())
spent <- system.time(BigQuic::BigQuic(rows, lambda = gammas, numthreads = 2, use_ram = TRUE))
cat(spent[["elapsed"]], "\n")
