x <- data.frame(round(chain_rows(90, 3), 2))
codes <- sample(4, 90, TRUE)
amount <- sample(4000, 90) / 100
gaps <- 1:90 %% 9 == 4
words <- c("never", "seldom", "often", "always")

estimate <- function(d, ..., rows = TRUE) {
  x$d <- d
  quietly(fit(x[rows, ], gamma = 0.05, ...))$precision
}

test_that("a duration or a long integer is a number, as a variable and as a covariate", {
  for (adjust in list(NULL, "d")) {
    expect_identical(estimate(as.difftime(amount, units = "days"), adjust = adjust),
                     estimate(amount, adjust = adjust))
    expect_identical(estimate(bit64::as.integer64(codes), adjust = adjust),
                     estimate(codes, adjust = adjust))
  }
})

test_that("the values and the range that SPSS declares missing are missing", {
  coded <- replace(codes, gaps, c(6, 97, 98, 99, NA))
  spss <- haven::labelled_spss(coded, c(unsure = 6), na_values = 6, na_range = c(97, Inf))
  expect_identical(estimate(spss), estimate(codes, rows = !gaps))

  site <- haven::labelled_spss(replace(words[codes], gaps, "?"), na_values = "?")
  expect_identical(estimate(site, adjust = "d"), estimate(words[codes], adjust = "d", rows = !gaps))
})

test_that("na can name a label or a level, and a level that it names has no rank", {
  expected <- estimate(codes, rows = !gaps)
  labelled <- haven::labelled(replace(codes, gaps, 9), c(refused = 9, lost = NA))
  expect_identical(estimate(labelled, na = "refused"), expected)
  expect_identical(estimate(ordered(replace(10 * codes, gaps, 15)), na = 15), expected)
})

test_that("numbers are a factor if they have labels or the option says so, and else a slope", {
  within <- solve(cor(stats::residuals(stats::lm(as.matrix(x) ~ factor(codes)))))
  exact <- function(d, ...) {
    fit(cbind(x, d), "glasso", gamma = 0, tol = 1e-10, scale = "correlation", adjust = "d", ...)
  }
  expect_near(exact(haven::labelled(codes, setNames(1:4, words)))$precision, within, 1e-8)
  expect_near(exact(codes, factor = "d")$precision, within, 1e-8)
  expect_identical(estimate(haven::labelled(amount, c(refused = 99)), adjust = "d"),
                   estimate(amount, adjust = "d"))
})

test_that("levels orders words, and ordinal reads the numbers in a factor", {
  expect_identical(estimate(words[codes], levels = words), estimate(codes))
  expect_identical(estimate(factor(words[codes]), levels = words), estimate(codes))
  expect_identical(estimate(factor(10 * codes), ordinal = "d"), estimate(10 * codes))
})

test_that("a bad option on columns names its cause", {
  expect_refusal(estimate(codes, factor = "e"), "no column.*'e'")
  expect_refusal(estimate(words[codes], levels = words[-4]), "does not list 'always'")
  expect_refusal(estimate(amount, factor = "d", adjust = "d"),
                 "'d' has a different value in every row")
})

test_that("input says that a symmetric table holds rows", {
  rows <- matrix(c(3, 1, 0, 1, 4, 2, 0, 2, 6), 3)
  expect_refusal(fit(rows, gamma = 1), "input = \"data\"")
  expect_equal(quietly(fit(rows, gamma = 1, input = "data"))$n, 3)
  expect_refusal(path(rows, input = "covariance"), "needs n")
})
