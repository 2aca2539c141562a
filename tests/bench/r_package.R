# Times the R package beside the originals, on one core and with all conversions.
#   Rscript r_package.R MODEL.csv...
options(eagl.threads = 1)

# The least time of a call, over batches that take about `budget` seconds in all.
seconds <- function(call, budget = 1.5) {
  timed <- function(count) {
    start <- Sys.time()
    for (k in seq_len(count)) call()
    as.numeric(Sys.time() - start, units = "secs") / count
  }
  first <- timed(1)
  count <- ceiling(0.002 / first)
  min(first, replicate(min(ceiling(budget / first / count), 200), timed(count)))
}

kkt <- function(s, precision, rho) {
  precision <- (precision + t(precision)) / 2
  inverse <- solve(precision)
  gradient <- s - inverse
  excess <- ifelse(precision != 0, abs(gradient + rho * sign(precision)), abs(gradient) - rho)
  max(excess / sqrt(outer(diag(inverse), diag(inverse))))
}

# The peer gets the loosest tolerance, in half decades, at which it meets our certificate.
compare <- function(case, ours, theirs, violation) {
  stopifnot(violation(ours()) <= 1e-4)
  thr <- Find(function(thr) violation(theirs(thr)) <= 1e-4, 10^seq(-2, -9, by = -0.5))
  times <- c(seconds(ours), seconds(function() theirs(thr)))
  cat(sprintf("%-44s eagl %7.2f ms   original %8.1f ms at thr %.0e   ratio %.1f\n", case,
              1000 * times[1], 1000 * times[2], thr, times[2] / times[1]))
  invisible(times[2] / times[1])
}

ratios <- vapply(commandArgs(trailingOnly = TRUE), function(file) {
  x <- as.matrix(read.csv(file))
  s <- cor(x)
  rho <- suppressWarnings(eagl::fit(x, "glasso", tests = FALSE))$gamma
  compare(sprintf("glasso, %s, rho %.2f", basename(file), rho), function() eagl::glasso(s, rho),
          function(thr) glasso::glasso(s, rho, thr = thr), function(fit) kkt(s, fit$wi, rho))
}, 0)
cat(sprintf("glasso, geometric mean: ratio %.1f\n", exp(mean(log(ratios)))))

items <- na.omit(psych::bfi[, 1:25])
s <- cor(items)
select <- function(with, ...) suppressWarnings(with(s, nrow(items), threshold = FALSE, ...))
path_kkt <- function(all) {
  max(vapply(seq_along(all$lambda), function(k) {
    kkt(s, all$results$wi[, , k], all$lambda[k] * (1 - diag(25)))
  }, 0))
}
stopifnot(identical(select(eagl::EBICglasso) != 0, select(qgraph::EBICglasso) != 0))

# The accuracy is that of the whole path, which the timed calls do not return.
timed_call <- function(with) {
  function(thr = 1e-4) {
    select(with, thr = thr)
    function() select(with, thr = thr, returnAllResults = TRUE)
  }
}
compare("EBICglasso, bfi", timed_call(eagl::EBICglasso), timed_call(qgraph::EBICglasso),
        function(again) path_kkt(again()))

set.seed(1)
x <- matrix(rnorm(1000), 100) %*% chol(toeplitz(0.5^(0:9)))
s <- cor(x)
calls <- list("glasso" = function() eagl::glasso(s, 0.1),
              "fit at one gamma, with tests and tables" = function() eagl::fit(x, gamma = 0.2),
              "fit with cross-validation" = function() eagl::fit(x))
cat(sprintf("p = 10, %s: %.3f ms\n", names(calls), 1000 * vapply(calls, seconds, 0)), sep = "")
