# The objects of saved.rds give all that they gave. eagl 1.1 wrote that file, by running this one in
# a folder with the data.csv of tests/store/format-1-resampled, so never write it again.
library(eagl)

objects <- function() {
  data <- read.csv("data.csv")
  list(fit = eagl::fit(data, adjust = "site", bootstrap = 4, stability = 10, grid = c(0.4, 0.2),
                       groups = c("x", "x", "y", "y", "y")),
       stars = eagl::fit(data, select = "stars", grid = c(2, 1, 0.4), tests = FALSE),
       path = eagl::path(data, ignore = "site", grid = c(0.4, 0.2)))
}

present <- function(texts) sapply(unique(texts[nzchar(texts)]), nzchar, simplify = FALSE)

# What may gain items in a later version is a list with names.
view <- function(x) {
  fields <- c("precision", "gamma", "converged", "kkt", "n", "edges", "notes", "cautions")
  if (inherits(x, "eagl_path")) return(c(x[fields], printed = list(present(capture.output(x)))))

  fields <- c(fields, "alpha", "tests", "nodes", "bootstrap", "stability", "groups")
  page <- readLines(eagl::report(x, tempfile()), warn = FALSE)
  list(fields = sapply(fields, function(name) x[[name]], simplify = FALSE),
       by_dollar = list(nodes = x$nodes, tests = x$tests, bootstrap = x$bootstrap),
       printed = present(capture.output(x)), summary = summary(x)[c("nodes", "notes")],
       summarised = present(grep("--", capture.output(summary(x)), value = TRUE)),
       layout = plot(x), graph = igraph::as_data_frame(eagl::as_igraph(x), "both"),
       report = present(unlist(regmatches(page, gregexpr("<figure id=\"[^\"]*", page)))))
}

check_holds <- function(new, old, where) {
  if (is.list(old) && !is.null(names(old))) {
    for (name in names(old)) check_holds(new[[name]], old[[name]], paste(where, name, sep = "/"))
  } else if (!isTRUE(all.equal(new, old))) {
    stop(where, ": ", toString(all.equal(new, old)))
  }
}

if (!file.exists("saved.rds")) {
  made <- objects()
  saveRDS(list(objects = made, views = lapply(made, view)), "saved.rds")
  stop("there was no saved.rds, so it has been written")
}
saved <- readRDS("saved.rds")
stopifnot(length(saved$views) == 3)
check_holds(lapply(saved$objects, view), saved$views, "saved")
