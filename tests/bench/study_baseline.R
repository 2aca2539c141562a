# The paper's protocol for one sample and one method: 30 values of gamma, 5-fold CV and BIC.
#   Rscript study_baseline.R ROWS.csv METHOD PACKAGE LARGEST SMALLEST
# Prints the seconds. Each package runs at its default tolerance, and no metric is computed.
arguments <- commandArgs(trailingOnly = TRUE)
rows <- as.matrix(read.csv(arguments[1]))
method <- arguments[2]
package <- arguments[3]
gammas <- exp(seq(log(as.numeric(arguments[4])), log(as.numeric(arguments[5])), length.out = 30))
invisible(loadNamespace(package))
n <- nrow(rows)
p <- ncol(rows)

lasso <- function(s, penalty) {
  if (package == "glasso") glasso::glasso(s, penalty)$wi else glassoFast::glassoFast(s, penalty)$wi
}

ridge <- function(s, rho, target) {
  e <- eigen(s - rho * target, symmetric = TRUE)
  e$vectors %*% (2 / (e$values + sqrt(e$values^2 + 4 * rho)) * t(e$vectors))
}

estimate <- function(s, gamma) {
  target <- diag(p / sum(diag(s)), p)
  switch(method,
    glasso = lasso(s, gamma),
    eagl = (1 + gamma / 2) * lasso(s, gamma / 2),
    scad = lasso(s, gamma - diag(gamma - min(gamma, max(3.7 * gamma - 1, 0) / 2.7), p)),
    gen = GLassoElnetFast::gelnet(s, 4 / 3 * gamma, 0.5)$Theta,
    "t-gen" = GLassoElnetFast::gelnet(s, gamma, 0.5, Target = target)$Theta,
    gridge = ridge(s, 2 * gamma, 0),
    "t-gridge" = ridge(s, gamma, target)
  )
}

sparsify <- function(precision) {
  if (package != "fdrtool") {
    return(precision)
  }
  above <- upper.tri(precision)
  lfdr <- suppressWarnings(
    fdrtool::fdrtool(-cov2cor(precision)[above], "correlation", plot = FALSE, verbose = FALSE)$lfdr
  )
  kept <- above
  kept[above] <- lfdr < 0.1
  precision * (kept | t(kept) | diag(p) == 1)
}

loss <- function(s, precision) sum(s * precision) - determinant(precision)$modulus
moments <- function(x, centre) crossprod(sweep(x, 2, centre)) / nrow(x)

start <- Sys.time()
folds <- rep_len(1:5, n)
held_out <- sapply(1:5, function(fold) {
  training <- rows[folds != fold, ]
  s <- moments(training, colMeans(training))
  test <- moments(rows[folds == fold, ], colMeans(training))
  sapply(gammas, function(gamma) loss(test, estimate(s, gamma)))
})
s <- moments(rows, colMeans(rows))
bic <- sapply(gammas, function(gamma) {
  precision <- sparsify(estimate(s, gamma))
  n * loss(s, precision) + sum(precision[upper.tri(s)] != 0) * log(n)
})
selected <- gammas[c(which.min(rowMeans(held_out)), which.min(bic))]
cat(selected, as.numeric(Sys.time() - start, units = "secs"), "\n")
