s <- cov(chain_rows(60, 12) %*% diag(1:12 / 4))

test_that("the arguments are the originals'", {
  skip_if_not_installed("glasso")
  skip_if_not_installed("qgraph")
  expect_identical(formals(glasso), formals(glasso::glasso))
  expect_identical(formals(EBICglasso), formals(qgraph::EBICglasso))
})

test_that("glasso gives the original's results for each form of penalty", {
  skip_if_not_installed("glasso")
  cases <- list(
    list(rho = 0.2), list(rho = 0), list(rho = 1:12 / 30), list(rho = (row(s) + col(s)) %% 5 / 20),
    list(rho = 0.2, penalize.diagonal = FALSE), list(rho = 0.1, zero = cbind(1:3, 2:4)),
    list(rho = 0, zero = cbind(1:3, 2:4)), list(rho = 0.1, zero = c(2, 1)), list(rho = 100)
  )
  for (case in cases) {
    arguments <- c(list(s, nobs = 60, thr = 1e-10), case)
    ours <- expect_silent(do.call(glasso, arguments))
    theirs <- quietly(do.call(glasso::glasso, arguments))
    expect_identical(lapply(ours, class), lapply(theirs, class))
    same <- c("w", "wi", "loglik", "errflag", "approx")
    expect_equal(ours[same], theirs[same], tolerance = 1e-7)
    expect_identical(ours$wi, t(ours$wi))
  }
})

test_that("glassoFast meets the optimality conditions, also with fewer rows than variables", {
  wide <- cor(chain_rows(20, 50))
  found <- glassoFast(wide, 0.1)
  expect_named(found, c("w", "wi", "errflag", "niter"))
  expect_lt(violation(wide, found$wi, 0.1), 1e-4)
  expect_near(found$w %*% found$wi, diag(50), 1e-10)
  expect_refusal(glassoFast(wide, 0), "singular")
})

test_that("a warm start saves iterations, and a bad one does no harm", {
  first <- glasso(s, 0.05, thr = 1e-5)
  again <- glasso(s, 0.05, thr = 1e-5, start = "warm", w.init = first$w, wi.init = first$wi)
  expect_lt(again$niter, first$niter)
  for (start in list(first, list(w = diag(12), wi = diag(12)), list(w = s^2 + 9, wi = 9 + s))) {
    found <- glassoFast(s, 0.02, start = "warm", w.init = start$w, wi.init = start$wi)
    expect_lt(violation(s, found$wi, 0.02), 1e-4)
  }
})

test_that("one variable, a constant one and slightly impossible correlations have estimates", {
  expect_equal(glasso(matrix(2), 0.5)$wi, matrix(0.4))
  expect_equal(glasso(diag(c(1, 0)), 0.25)$wi, diag(c(0.8, 4)))
  impossible <- matrix(c(1, 0.8, 0.8, 0.8, 1, 0.2, 0.8, 0.2, 1), 3)
  expect_lt(violation(impossible, glasso(impossible, 0.2)$wi, 0.2), 1e-4)
  expect_refusal(glasso(matrix(c(1, 2, 2, 1), 2), 0.1), "eigenvalue -1")
})

test_that("a limit on iterations gives a positive definite estimate, and a warning", {
  expect_warning(early <- glasso(s, 0.01, thr = 1e-9, maxit = 2), "thr was not reached")
  expect_identical(early$niter, 2L)
  expect_equal(early$del, violation(s, early$wi, 0.01))
  expect_gt(min(eigen(early$wi)$values), 0)
  expect_warning(glassoFast(s, 0.01, thr = 1e-9, maxIt = 2), "after 2 iterations")
  expect_warning(EBICglasso(s, 60, threshold = TRUE, thr = 1e-9, maxit = 1), "did not converge")
})

test_that("what cannot be honoured is an error", {
  expect_refusal(glasso(s, 0.1, approx = TRUE), "approx")
  expect_refusal(glasso(s, 0.1, thr = 1e-20), "thr")
  expect_refusal(glasso(s, 0.1, start = "warm"), "w.init")
  expect_refusal(glasso(s, -1), "rho")
  expect_refusal(glasso(s, Inf), "rho must be finite")
  expect_refusal(EBICglasso(s, 60, thr = 1e-6), "thr as short")
  expect_refusal(glasso(s, 1:2), "12 numbers")
  expect_refusal(glassoFast(s, 1:12), "one number or a matrix")
  expect_refusal(glasso(s, row(s)), "symmetric")
  expect_refusal(glasso(s + row(s), 0.1), "symmetric")
  expect_refusal(glasso(s[, -1], 0.1), "square")
  expect_refusal(glasso(replace(s, 1, NA), 0.1), "NA")
  expect_refusal(glasso(s, 0.1, zero = cbind(1, 13)), "from 1 to 12")
  expect_refusal(glasso(s, 0.1, zero = cbind(1, 1)), "diagonal")
  expect_refusal(glasso(diag(c(1, 0)), 0.1, penalize.diagonal = FALSE), "variable 2")
  expect_refusal(EBICglasso(s, 60, approx = TRUE), "no argument approx")
  expect_refusal(EBICglasso(matrix(1, 3, 3), 60), "positive definite")
  expect_output(glasso(s, 0.1, trace = TRUE), "KKT residual")
})

test_that("EBICglasso gives qgraph's results under each of its options", {
  skip_if_not_installed("qgraph")
  s <- cov(chain_rows(400, 10))
  free <- abs(row(s) - col(s)) != 3
  cases <- list(
    list(), list(gamma = 0), list(penalize.diagonal = TRUE), list(countDiagonal = TRUE),
    list(nlambda = 7, lambda.min.ratio = 0.2), list(threshold = TRUE), list(refit = TRUE),
    list(threshold = TRUE, refit = TRUE), list(penalizeMatrix = free)
  )
  for (case in cases) {
    arguments <- c(list(s, 400, returnAllResults = TRUE, thr = 1e-9),
                   utils::modifyList(list(threshold = FALSE), case))
    ours <- quietly(do.call(EBICglasso, arguments))
    theirs <- quietly(do.call(qgraph::EBICglasso, arguments))
    expect_named(ours, names(theirs))
    expect_equal(ours$lambda, theirs$lambda)
    expect_equal(ours$ebic, theirs$ebic, tolerance = 1e-7)
    expect_equal(ours$optnet, theirs$optnet, tolerance = 1e-4)
    expect_equal(ours$optwi, theirs$optwi, tolerance = 1e-4)
    expect_equal(ours$results[c("w", "wi")], theirs$results[c("w", "wi")], tolerance = 1e-6)
  }
})

test_that("EBICglasso selects qgraph's network of the Big Five, and qgraph draws it", {
  skip_if_not_installed("qgraph")
  skip_if_not_installed("psych")
  items <- stats::na.omit(psych::bfi[, 1:25])
  expect_warning(ours <- EBICglasso(cor(items), nrow(items)), "threshold", class = "eagl_caution")
  theirs <- quietly(qgraph::EBICglasso(cor(items), nrow(items)))
  expect_identical(ours != 0, theirs != 0)
  expect_near(ours, theirs, 2e-4)

  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  picture <- qgraph::qgraph(ours, layout = "spring")
  expect_length(picture$Edgelist$weight, sum(theirs[upper.tri(theirs)] != 0))
  expect_false(any(picture$Edgelist$directed))
})

test_that("EBICglasso of unrelated variables is empty, and says so", {
  expect_message(empty <- EBICglasso(diag(3), 50), "no edges")
  expect_identical(empty, matrix(0, 3, 3))
  expect_silent(EBICglasso(diag(3), 50, verbose = FALSE))
})
