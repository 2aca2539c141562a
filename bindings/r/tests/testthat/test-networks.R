first <- chain_rows(300, 5, 1)
second <- chain_rows(200, 5, 2)
second[, 1] <- rev(second[, 1])
both <- data.frame(rbind(first, second),
                   arm = factor(rep(c("placebo", "drug"), c(300, 200)), c("placebo", "drug")))
found <- quietly(fit(both, by = "arm"))

partials <- function(rows) -stats::cov2cor(solve(stats::cov(rows)))

# Each variable predicts itself, and the first predicts the second.
series <- function(n, seed) {
  rows <- chain_rows(n, 4, seed)
  for (t in 2:n) rows[t, ] <- rows[t, ] + 0.3 * rows[t - 1, ] + c(0, 0.4 * rows[t - 1, 1], 0, 0)
  rows
}

test_that("a factor's levels order the networks, and a list of tables gives the same", {
  expect_named(found$networks, c("placebo", "drug"))
  expect_equal(found$networks$drug$n, 200)
  listed <- quietly(fit(list(placebo = first, drug = second)))
  expect_identical(listed$networks$drug$precision, found$networks$drug$precision)
  expect_identical(listed$differences, found$differences)
  worded <- transform(both, arm = as.character(arm))
  expect_named(quietly(fit(worded, by = "arm"))$networks, c("drug", "placebo"))
  expect_null(quietly(fit(first))$networks)
})

test_that("the differences are those of the partial correlations, and lead the summary", {
  top <- found$differences[1, ]
  expect_equal(c(top$first, top$second, top$from, top$to), c("placebo", "drug", "x1", "x2"))
  exact <- quietly(fit(both, by = "arm", test = "exact"))$differences[1, ]
  expect_equal(exact$difference, (partials(first) - partials(second))[1, 2])
  expect_lt(found$comparison$p[found$comparison$statistic == "structure"], 0.01)
  expect_output(print(found), "x1 -- x2")
})

test_that("each network is a fit, and the whole can be saved, drawn and reported", {
  file <- tempfile()
  saveRDS(found, file)
  again <- readRDS(file)
  expect_output(print(again$networks$drug), "200 rows")
  expect_true(any(grepl("placebo", readLines(report(again, file)))))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_setequal(plot(again)$name, colnames(first))
  expect_setequal(plot(again$networks$placebo)$name, colnames(first))
})

test_that("a barely penalised temporal network is that of lm()", {
  rows <- series(300, 3)
  lagged <- quietly(fit(rows, lags = 1, method = "glasso", gamma = 0.1, gamma_lag = 1e-9,
                        tol = 1e-9))
  theirs <- stats::coef(stats::lm(rows[-1, ] ~ rows[-300, ]))[-1, ]
  places <- cbind(match(lagged$temporal$from, colnames(rows)),
                  match(lagged$temporal$to, colnames(rows)))
  expect_equal(nrow(places), 16)
  expect_near(lagged$temporal$coefficient, theirs[places], 1e-6)
})

test_that("a diary with dates has a network between subjects, and a figure with arrows", {
  diary <- do.call(rbind, lapply(1:20, function(k) {
    data.frame(series(40, k) + rep(stats::rnorm(4), each = 40), id = k,
               when = as.Date("2024-02-01") + 1:40)
  }))
  lagged <- quietly(fit(diary, lags = 1, subject = "id", time = "when"))
  crossed <- lagged$temporal[lagged$temporal$from != lagged$temporal$to, ][1, ]
  expect_equal(c(crossed$from, crossed$to), c("x1", "x2"))
  expect_equal(c(lagged$between$n, nrow(lagged$between$precision)), c(20, 4))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_equal(nrow(plot(lagged)), 4)
  expect_equal(nrow(plot(lagged, figure = "network")), 4)
})

test_that("a group that is too small is named", {
  expect_refusal(fit(both[1:302, ], by = "arm"), "drug")
})
