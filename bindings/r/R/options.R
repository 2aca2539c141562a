# R's values, as the engine's options. The engine checks their names, types and ranges.

option_value <- function(value, name) {
  value <- plain(value)
  if (is.factor(value)) value <- as.character(value)
  if (is.language(value)) refuse_option(name, name, " takes no formula; give column names as text")
  if (anyNA(value)) refuse_option(name, name, " must not hold NA")
  if (is.character(value) || (is.logical(value) && length(value) == 1)) return(value)
  if (!is.numeric(value) && !(is.logical(value) && is.matrix(value))) {
    refuse_option(name, name, " must be numbers, text, TRUE or FALSE")
  }
  storage.mode(value) <- "double"
  value
}

# The options that a call names. A default is never sent, since a fit refuses what it has no use
# for.
given_options <- function(frame, call, others) {
  if (sum(nzchar(names(others))) < length(others) || anyDuplicated(names(others))) {
    refuse_option("", "each argument after x and method needs a name, and no name may repeat")
  }
  named <- names(call)
  options <- c(mget(named[named %in% option_names & !named %in% names(others)], frame), others)
  for (name in names(options)[lengths(options) == 0]) {
    if (!is.null(options[[name]]) && !name %in% c("ignore", "adjust", "na")) {
      refuse_option(name, name, " is empty; give a value, or NULL for the default")
    }
  }
  options <- options[lengths(options) > 0]
  for (name in names(options)) options[[name]] <- option_value(options[[name]], name)
  options
}

# Weights with names are matched by them, and may cover more variables.
align_weights <- function(options, data) {
  weights <- options[["weights"]]
  known <- colnames(weights)
  if (is.null(known)) return(options)
  if (nrow(weights) != ncol(weights) || any(rownames(weights) != known)) {
    refuse_option("weights", "weights must have the same variables in its rows and its columns")
  }
  variables <- variables_of(data, options)
  places <- match(variables, known)
  if (anyNA(places)) {
    refuse_option("weights", "weights lacks ", quoted(variables[is.na(places)]),
                  "; it needs a row and a column for every variable")
  }
  options$weights <- weights[places, places, drop = FALSE]
  options
}

# One line that rewrites itself, once the work has taken half a second.
progress_line <- function() {
  calls <- 0
  width <- 0
  show <- function(stage, done, total) {
    calls <<- calls + 1
    if (calls < 5) return()
    count <- if (total > 0) sprintf(" %.0f of %.0f", done, total) else if (done > 0) paste("", done)
    text <- paste0("eagl: ", stage, count)
    width <<- max(width, nchar(text))
    message("\r", formatC(text, width = -width), appendLF = FALSE)
  }
  clear <- function() if (width > 0) message("\r", strrep(" ", width), "\r", appendLF = FALSE)
  list(show = show, clear = clear)
}

# Whether this is a worker of mclapply(). The engine can only tell if it ran before the fork.
is_forked <- function() {
  is_child <- if (isNamespaceLoaded("parallel")) get0("isChild", asNamespace("parallel"))
  is.function(is_child) && isTRUE(is_child())
}

# The settings of a call that shows no progress. 0 threads are all that there are.
quietly <- function(threads = getOption("eagl.threads")) {
  threads <- as_number(if (is.null(threads)) 0 else threads, "threads", 0, 1e6, whole = TRUE)
  list(threads = if (is_forked()) 1 else threads)
}

# Gives `call` the settings that change no result.
with_running <- function(call, threads = getOption("eagl.threads"), progress = FALSE) {
  running <- quietly(threads)
  if (as_flag(progress, "progress")) {
    line <- progress_line()
    on.exit(line$clear())
    running$progress <- line$show
  }
  call(running)
}
