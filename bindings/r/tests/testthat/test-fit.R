x <- chain_rows()

test_that("a fit finds a chain, and its tables agree with its matrix", {
  found <- expect_silent(fit(x))
  expect_true(found$converged)
  expect_identical(dimnames(found$precision), list(colnames(x), colnames(x)))
  significant <- subset(found$tests, q <= 0.01)
  expect_setequal(paste(significant$from, significant$to), paste0("x", 1:7, " x", 2:8))

  partial <- -cov2cor(found$precision)
  diag(partial) <- 0
  expect_equal(nrow(found$edges), sum(partial != 0) / 2)
  expect_equal(found$edges$partial_correlation, partial[cbind(found$edges$from, found$edges$to)])
  expect_equal(found$nodes$strength, unname(colSums(abs(partial))))
  expect_null(found$bootstrap)
})

test_that("a given gamma solves the graphical lasso, from rows or from their covariance", {
  s <- cov(x) * 299 / 300
  for (found in list(fit(x, "glasso", gamma = 0.1, scale = "none", tol = 1e-9),
                     fit(s, "glasso", n = 300, gamma = 0.1, scale = "none", tol = 1e-9))) {
    expect_lt(violation(s, found$precision, 0.1), 2e-9)
  }
})

test_that("the type of the container does not change the bits", {
  whole <- round(100 * x)
  expected <- fit(whole)$precision
  storage.mode(whole) <- "integer"
  for (same in list(whole, as.data.frame(whole), Matrix::Matrix(whole), stats::ts(whole))) {
    expect_identical(fit(same)$precision, expected)
  }
  colnames(whole)[1:3] <- c("a", "a", "")
  expect_identical(colnames(fit(whole)$precision)[1:3], c("a", "a.1", "V3"))
})

test_that("NA drops its row with a warning in R's spelling, or is left out pair by pair", {
  gaps <- as.data.frame(x)
  gaps$x2[1:10] <- NA
  expect_warning(found <- fit(gaps), "10 of 300 .* missing = \"pairwise\"", class = "eagl_warning")
  expect_identical(found$precision, fit(x[-(1:10), ])$precision)
  expect_equal(quietly(fit(gaps, missing = "pairwise"))$n, 300)
})

test_that("an ordered factor counts by the order of its levels, less those that mean missing", {
  scores <- as.data.frame(apply(x, 2, findInterval, c(-1, 0, 1)) + 1)
  words <- c("never", "seldom", "often", "always")
  items <- data.frame(lapply(scores, function(k) ordered(words[k], c("refused", words))))
  expect_warning(fit(items), "correlation = \"polychoric\"", class = "eagl_caution")

  items$x1[1] <- "refused"
  scores$x1[1] <- NA
  expect_identical(quietly(fit(items, na = "refused", correlation = "polychoric"))$precision,
                   quietly(fit(scores, correlation = "polychoric"))$precision)
  expect_equal(quietly(fit(items, na = 2))$n, 300)  # a rank is no value of the data
})

test_that("a factor can be regressed out, and is otherwise left out with a warning", {
  site <- factor(rep(c("a", "b", "c"), 100), ordered = TRUE)
  shifted <- data.frame(x + c(0, 5, 1), site)
  within <- stats::residuals(stats::lm(x ~ site))
  expect_near(fit(shifted, adjust = "site", gamma = 0.2, scale = "correlation")$precision,
              fit(within, gamma = 0.2, scale = "correlation")$precision, 1e-3)

  frame <- data.frame(x, day = as.Date("2020-01-01") + 1:300, who = "me")
  expect_warning(expect_warning(found <- fit(frame), "'day'", class = "eagl_warning"), "'who'")
  expect_output(print(summary(found)), "'who'.*'day'")
  expect_silent(fit(frame, ignore = c("day", "who")))
  expect_silent(fit(frame, columns = "x*"))
})

test_that("numbers that identify rows are left out with a warning, unless columns names them", {
  frame <- data.frame(X = 1:300, subject_id = sample(300), acid = sample(300), x)
  expect_warning(found <- fit(frame), "'X' and 'subject_id';", class = "eagl_warning")
  expect_identical(colnames(found$precision), names(frame)[-(1:2)])
  expect_identical(colnames(fit(frame, columns = names(frame))$precision), names(frame))
  expect_silent(fit(frame, ignore = c("X", "subject_id"), adjust = character()))
})

test_that("a caution is a warning of its own class, and stays with the fit", {
  expect_warning(found <- fit(cbind(x, total = rowSums(x[, 1:3])), gamma = 0.2, tests = FALSE),
                 "^\\[collinear\\]", class = "eagl_caution")
  expect_identical(found$cautions$code, "collinear")
})

test_that("weights are matched by name", {
  weights <- matrix(1, 8, 8, dimnames = list(rev(colnames(x)), rev(colnames(x))))
  weights["x2", "x3"] <- weights["x3", "x2"] <- Inf
  found <- fit(x, weights = weights, gamma = 0.1, ignore = "x1")$precision
  expect_true(found["x2", "x3"] == 0 && found["x6", "x7"] != 0 && found["x7", "x8"] != 0)
  expect_refusal(fit(x, weights = weights[-1, -1]), "lacks 'x8'")
})

test_that("bad input names its cause", {
  expect_identical(tryCatch(fit(x, alpha = 2), error = function(e) e$option), "alpha")
  expect_refusal(fit(x, boostrap = 10), "bootstrap")
  expect_refusal(fit(x, gamma = 0.1, folds = 5), "folds")
  expect_refusal(fit(x, fdr = 0.1, tests = FALSE), "tests = FALSE")
  expect_refusal(fit(x, "eagl", 0.1), "needs a name")
  expect_refusal(fit(x, gamma = NA), "gamma must not hold NA")
  expect_refusal(fit(x, gamma = list(1)), "gamma must be")
  expect_refusal(fit(x, columns = character()), "columns is empty")
  expect_refusal(fit(x, adjust = ~x1), "no formula")
  expect_refusal(fit(x, threads = -1), "threads")
  expect_refusal(fit(cor(x)), "add n=ROWS")
  expect_refusal(fit(x, n = 300), "leave it out")
  expect_refusal(fit(x[0, ]), "0 rows")
  expect_refusal(fit(letters), "not character")
  expect_refusal(fit(replace(x, 2, Inf)), "row 2 of 'x1' is infinite")
})

test_that("options arrive through dots and do.call, and NULL is the default", {
  wrapper <- function(...) fit(x, ...)
  expect_identical(wrapper(gamma = 0.3)$gamma, 0.3)
  expect_identical(do.call(fit, list(x, gamma = 0.3, folds = NULL))$gamma, 0.3)
})

test_that("a large estimate is sparse, and its nodes come when asked for", {
  s <- diag(1001)
  s[1, 2] <- s[2, 1] <- 0.5
  found <- fit(s, n = 5000, method = "glasso", gamma = 0.1, tol = 1e-9)
  expect_s4_class(found$precision, "dsCMatrix")
  expect_near(as.matrix(found$precision[1:2, 1:2]), solve(matrix(c(1.1, 0.4, 0.4, 1.1), 2)), 1e-8)
  expect_identical(found$nodes$degree, rep(1:0, c(2, 999)))
})

test_that("a path has a solution for each gamma, in the order given", {
  grid <- c(0.2, 0.9, 0.05)
  found <- path(x, "glasso", grid = grid, scale = "correlation")
  expect_identical(found$gamma, grid)
  for (k in 1:3) {
    expect_lt(violation(cor(x), found$precision[[k]], grid[k]), 1e-4)
    expect_equal(found$edges[k], sum(found$precision[[k]][upper.tri(diag(8))] != 0))
  }
  expect_true(fit(x)$gamma %in% path(x)$gamma)
  expect_output(print(found), "3 estimates from 300 rows")
  expect_refusal(path(x, bootstrap = 10), "not to a path")
})
