x <- chain_rows()
groups <- list(first = 1:4, second = c("x5", "x6", "x7"))
found <- fit(x, select = "ebic", bootstrap = 20, groups = groups)

# The calls that a plot makes to the device, by the name of their routine.
drawn <- function(call) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  grDevices::dev.control("enable")
  force(call)
  calls <- lapply(grDevices::recordPlot()[[1]], `[[`, 2)
  split(calls, vapply(calls, function(one) c(as.list(one[[1]])$name, "other")[1], ""))
}

texts <- function(calls) vapply(calls$C_text, `[[`, "", 3)

test_that("print and summary show the edges and the centralities", {
  significant <- sum(found$tests$q <= 0.05 & found$tests$selected)
  expect_output(print(found), paste(nrow(found$edges), "edges, of which", significant))
  expect_output(print(summary(found)), "betweenness")
  expect_identical(summary(found)$nodes$strength, sort(found$nodes$strength, decreasing = TRUE))
})

test_that("a saved fit does all that the first did", {
  file <- tempfile()
  saveRDS(found, file)
  again <- readRDS(file)
  expect_identical(again, found)
  expect_identical(readLines(report(again, file)), readLines(report(found, tempfile())))
})

test_that("a damaged fit is an error", {
  found$record$`estimates/entries` <- list(i = 1:2, j = 1L)
  expect_error(print(found), "not as long")
  found$record <- "text"
  expect_error(print(found), "type list")
})

test_that("the plot has every node and edge where its layout says, and leaves par alone", {
  calls <- drawn({
    margins <- graphics::par("mar")
    places <- expect_silent(plot(found, main = "A chain"))
    expect_identical(graphics::par("mar"), margins)
  })
  expect_true(all(c(colnames(x), "first", "second", "other") %in% texts(calls)))
  labels <- calls$C_text[match(places$name, texts(calls))]
  expect_gt(cor(vapply(labels, function(one) one[[2]]$x, 0), places$x), 0.999)
  expect_lt(cor(vapply(labels, function(one) one[[2]]$y, 0), places$y), -0.999)

  fewer <- drawn(moved <- plot(found, threshold = 0.99, layout = places))
  expect_equal(length(calls$C_plotXY) - length(fewer$C_plotXY), nrow(found$edges))
  expect_equal(moved, places)
})

test_that("names stay text in the plot and the report", {
  colnames(x)[1:2] <- c("<b>&\"a\"", "a long name, with words")
  odd <- fit(x, groups = letters[1:8])
  expect_true("<b>&\"a\"" %in% texts(drawn(plot(odd))))
  page <- readLines(report(odd, tempfile()))
  expect_true(any(grepl("&lt;b&gt;&amp;", page)) && !any(grepl("<b>&\"a", page)))
})

test_that("groups may be a vector, a list or a data frame", {
  each <- rep(c("first", "second", ""), c(4, 3, 1))
  expect_identical(unname(found$groups), each)
  table <- data.frame(item = colnames(x), scale = factor(each))[8:1, ]
  expect_identical(fit(x, groups = table)$groups, found$groups)
  expect_identical(fit(x, groups = each)$groups, found$groups)
  expect_refusal(fit(x, groups = 1:3), "3 values for 8 variables")
  expect_refusal(fit(x, groups = list(a = 1:2, b = 2:3)), "'x2' twice")
  expect_refusal(report(found, tempfile(), groups = c(y = "a")), "none of the variables")
})

test_that("an argument that a method does not have is an error", {
  expect_refusal(plot(found, col = "red"), "no argument col")
  expect_refusal(plot(found, layout = "spring"), "layout must")
  expect_refusal(report(found), "file must")
  expect_refusal(report(found, file.path(tempfile(), "a.html")), "no folder")
  expect_error(report(found, tempdir()), "could not write")
})

test_that("igraph gets the same network", {
  skip_if_not_installed("igraph")
  graph <- as_igraph(found)
  partial <- -cov2cor(found$precision)
  diag(partial) <- 0
  expect_equal(igraph::as_adjacency_matrix(graph, attr = "partial_correlation", sparse = FALSE),
               partial)
  expect_equal(unname(igraph::strength(graph)), found$nodes$strength)
  ends <- igraph::ends(graph, igraph::E(graph), names = FALSE)
  expect_identical(igraph::E(graph)$q <= 0.01, abs(ends[, 1] - ends[, 2]) == 1)
  expect_equal(igraph::E(graph)$frequency[1], 1)
  expect_equal(igraph::gorder(as_igraph(fit(x, gamma = 5))), 8)
})
