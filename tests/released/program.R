# A program written against the R package of eagl 1.1. It uses every exported name and argument. It
# runs in a folder that holds the store `study`, and must never be changed to suit a later version.
library(eagl)
near <- function(found, expected) max(abs(found - expected)) < 1e-6
starts <- function(table, columns) nrow(table) > 0 && startsWith(toString(names(table)), columns)

set.seed(3)
noise <- matrix(rnorm(400), 80)
rows <- noise[, -1] + 0.7 * noise[, -5]
colnames(rows) <- letters[1:4]
s <- cov(rows) * 79 / 80

found <- fit(as.data.frame(rows), "glasso", gamma = 0, tol = 1e-10, bootstrap = 3, stability = 10,
             groups = list(one = 1:2, two = c("c", "d")), threads = 1, progress = FALSE)
stopifnot(
  inherits(found, "eagl_fit"), near(found$precision, solve(s)), found$gamma == 0, found$n == 80,
  is.na(found$alpha), found$converged, found$kkt <= 1e-10, found$groups[["c"]] == "two",
  starts(found$edges, "from, to, precision, partial_correlation"),
  starts(found$tests, "from, to, partial_correlation, lower, upper, p, q, selected"),
  starts(found[["nodes"]], "name, degree, strength, expected_influence, closeness, betweenness"),
  starts(found$bootstrap, "from, to, partial_correlation, lower, upper, frequency"),
  starts(found$stability, "statistic, cs"), starts(found$notes, "level, code, text"),
  c("precision", "edges", "tests", "nodes", "bootstrap", "stability") %in% names(found),
  near(fit(x = s, method = "glasso", n = 80, gamma = 0, tol = 1e-10)$precision, solve(s)),
  any(grepl("80 rows, 4 variables", capture.output(print(found)))),
  "and 2 more" %in% capture.output(print(summary(found), 2, 2)),
  igraph::ecount(as_igraph(found)) == 6
)

square <- cbind(c(0, 0, 1, 1), c(0, 1, 1, 0))
places <- plot(found, c("x", "x", "y", "y"), 0.05, 0.8, "numbers", square, "A title")
stopifnot(starts(places, "name, x, y"), identical(places, plot(
  x = found, groups = c("x", "x", "y", "y"), threshold = 0.05, edge_scale = 0.8,
  labels = "numbers", layout = square, main = "A title"
)))
report(found, "first.html", c("x", "x", "y", "y"))
report(x = found, file = "second.html", groups = c("x", "x", "y", "y"))
stopifnot(identical(readLines("first.html", warn = FALSE), readLines("second.html", warn = FALSE)))

along <- path(rows, "glasso", grid = c(2, 0), tol = 1e-10, threads = 1, progress = FALSE)
stopifnot(inherits(along, "eagl_path"), along$gamma == c(2, 0), along$edges == c(0, 6),
          near(along$precision[[2]], solve(s)), along$converged, along$kkt <= 1e-10, along$n == 80,
          nrow(along$cautions) == 0, any(grepl("2 estimates", capture.output(print(along, 2)))))

caution <- tryCatch(fit(cbind(rows, total = rows[, 1] + rows[, 2]), gamma = 0.2),
                    eagl_caution = identity)
stopifnot(inherits(caution, "eagl_warning"), caution$code == "collinear",
          tryCatch(fit(rows, alpha = 2), eagl_input_error = function(e) e$option) == "alpha")

wide <- data.frame(rows, site = c("north", "south"), other = noise[, 1])
for (options in list(
  list(method = "eagl", alpha = 0.3, gamma_factor = 1, penalize_diagonal = FALSE),
  list(method = "t-gridge", gamma = 0.5, sparsify = FALSE, target = 1, tests = FALSE),
  list(method = "scad", a = 3, initial = "identity", steps = 2, gamma = 0.2, fdr = 0.1),
  list(method = "adaptive", power = 1, gamma = 0.1, weights = matrix(1, 4, 4)),
  list(select = "cv", folds = 2, grid_ratio = 2, grid_points = 9, patience = 2, seed = 4,
       fold_by = "site", solver = "dense"),
  list(select = "ebic", ebic_xi = 0.2, scale = "correlation", adjust = "site", na = 99,
       missing = "pairwise", transform = "nonparanormal", nearest_psd = TRUE),
  list(gamma = 0.2, correlation = "kendall", ignore = "other")
)) {
  stopifnot(do.call(fit, c(list(wide, columns = letters[1:4]), options))$converged,
            names(options) %in% names(formals(fit)))
}

# The imitations of other packages, with every argument by its place.
lasso <- glasso(s, 0.1, 80, NULL, 1e-9, 100, FALSE, TRUE, "cold", NULL, NULL, FALSE)
fast <- glassoFast(s, 0.1, 1e-9, 100, "warm", lasso$w, lasso$wi, FALSE)
best <- EBICglasso(cor(rows), 80, 0.5, FALSE, 20, 0.1, TRUE, TRUE, matrix(TRUE, 4, 4) & !diag(4),
                   FALSE, FALSE, FALSE, FALSE)
stopifnot(near(diag(lasso$w), diag(s) + 0.1), near(lasso$wi, solve(lasso$w)),
          near(fast$wi, lasso$wi), length(best$lambda) == 20, best$optnet["a", "b"] > 0)

first <- read_results("study", "estimates/index")[1, ]
estimate <- read_estimate("study", model = first$model, method = first$method,
                          selector = first$selector, replication = first$replication)
stopifnot(nrow(read_results(path = "study", table = "results")) > 0, dim(estimate) == first$p,
          dim(read_truth("study", model = first$model)) == first$p)
