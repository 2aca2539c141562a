# The odd inputs that the R package of eagl 1.1 accepts, each with the numbers that it fits.
library(eagl)
set.seed(1)
noise <- matrix(rnorm(160), 40)
x <- round(noise[, -1] + 0.7 * noise[, -4], 2)
frame <- data.frame(a = x[, 1], b = x[, 2], c = x[, 3])
count <- 1:40
shuffled <- (count * 7) %% 40

estimate <- function(data, ...) unname(suppressWarnings(fit(data, gamma = 0.1, ...))$precision)
fits_as <- function(numbers, data, ...) identical(estimate(data, ...), estimate(numbers))
with_column <- function(values, name = "d") `[[<-`(frame, name, value = values)
left_out <- function(values, ...) fits_as(x, with_column(values), ...)
counts_as <- function(values, numbers, called = "d", ...) {
  fits_as(cbind(x, numbers), with_column(values, called), ...)
}
warns <- function(data) {
  inherits(tryCatch(eagl::fit(data, gamma = 0.1), warning = identity), "eagl_warning")
}

stopifnot(
  fits_as(x, tibble::as_tibble(frame)),
  fits_as(x, ts(x)),
  fits_as(x, as.table(x)),
  fits_as(x, Matrix::Matrix(x, sparse = TRUE)),
  fits_as((x > 0) + 0, x > 0),
  fits_as(x, setNames(frame, c("a", "a", NA))),
  fits_as(x, unname(frame)),
  counts_as(I(shuffled), shuffled),
  counts_as(scale(shuffled, FALSE, FALSE), shuffled),
  counts_as(x[, 1] > x[, 2], x[, 1] > x[, 2]),
  counts_as(haven::labelled(count %% 5, c(never = 0, always = 4)), count %% 5),
  counts_as(haven::labelled(count %% 3, c(never = 0, seldom = 1, always = 2)), count %% 3),
  counts_as(ordered(count %% 3, c(2, 7, 0, 1)), c(3, 4, 1)[count %% 3 + 1]),
  counts_as(addNA(ordered(c(NA, count[-1] %% 3))), c(NA, count[-1] %% 3 + 1)),
  counts_as(replace(shuffled, 4, 99), replace(shuffled, 4, NA), na = "99"),
  counts_as(shuffled, shuffled, "random"),
  counts_as(count, count, columns = c("*", "d")), warns(with_column(count)),
  counts_as(shuffled, shuffled, "id", columns = c("*", "id")),
  warns(with_column(shuffled, "id")),
  left_out("text"), warns(with_column("text")),
  left_out(as.character(shuffled)),
  left_out(c("some", as.character(shuffled[-1]))),
  left_out(factor(count %% 3)), warns(with_column(factor(count %% 3))),
  left_out(as.Date("2020-01-01") + count),
  left_out(as.POSIXct("2020-01-01", "UTC") + count),
  left_out(as.POSIXlt(as.POSIXct("2020-01-01", "UTC") + count)),
  left_out(as.list(count)),
  left_out(x),
  left_out(frame),
  left_out(count * 1i),
  left_out(as.raw(count)),
  left_out(NA),
  left_out(1),
  left_out(Inf, ignore = factor("d")),
  fits_as(x, with_column(count, "*"), ignore = "*"),
  fits_as(x, with_column(count, "x, y"), ignore = "x, y"),
  fits_as(x, frame, ignore = character(), adjust = character(), na = numeric()),
  identical(estimate(data.frame(name = letters[1:3], cor(x)), n = 40), estimate(cor(x), n = 40)),
  identical(estimate(Matrix::Matrix(cor(x)), n = 40L), estimate(cor(x), n = 40))
)

# A covariate that does not hold numbers is a factor.
level <- count %% 4
indicators <- estimate(data.frame(frame, is = outer(level, c(2, 3, 0), "==")),
                       adjust = paste0("is.", 1:3))
for (values in list(factor(level), ordered(level), as.character(level), .Date(level))) {
  stopifnot(identical(estimate(with_column(values), adjust = "d"), indicators))
}

# Groups and weights without names have a place for each variable, and none for other columns.
mixed <- data.frame(who = "me", frame, d = shuffled)
found <- suppressWarnings(fit(mixed, gamma = 0.1, ignore = "d", groups = c("x", "y", "z"),
                              weights = matrix(1, 3, 3)))
stopifnot(identical(found$groups, c(a = "x", b = "y", c = "z")))
constant <- data.frame(d = 1, frame)
found <- suppressWarnings(fit(constant, gamma = 0.1, groups = c("w", "x", "y", "z")))
stopifnot(identical(found$groups, c(a = "x", b = "y", c = "z")))
