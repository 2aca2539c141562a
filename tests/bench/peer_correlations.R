# R's counterpart of bench_correlations, for several matrices, since lavaan is slow to load:
#   Rscript peer_correlations.R METHOD ROWS N OUT [METHOD ROWS N OUT]...
jobs <- matrix(commandArgs(trailingOnly = TRUE), 4)

is_ordinal <- function(values) {
  values <- unique(values[!is.na(values)])
  length(values) <= 7 && all(values == round(values))
}

correlate <- function(method, rows) {
  use <- if (anyNA(rows)) "pairwise.complete.obs" else "everything"
  switch(method,
    spearman = 2 * sin(pi / 6 * cor(rows, method = method, use = use)),
    kendall = sin(pi / 2 * cor(rows, method = method, use = use)),
    polychoric = suppressWarnings(lavaan::lavCor(
      rows,
      ordered = names(Filter(is_ordinal, rows)),
      missing = if (anyNA(rows)) "pairwise" else "listwise"
    ))
  )
}

invisible(correlate("polychoric", mtcars[c("cyl", "gear", "mpg")]))
for (job in asplit(jobs, 2)) {
  values <- readBin(job[2], "double", file.size(job[2]) / 8)
  rows <- as.data.frame(matrix(replace(values, is.nan(values), NA), as.integer(job[3])))
  seconds <- system.time(correlations <- correlate(job[1], rows))
  writeBin(as.double(correlations), job[4])
  cat(seconds[["user.self"]] + seconds[["sys.self"]], "\n")
}
