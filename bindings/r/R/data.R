# A matrix or a data frame, as the engine takes it.

# `*` is the only wildcard of the option `columns`.
matches_any <- function(names, patterns) {
  literal <- gsub("([][{}()+?.^$|\\\\])", "\\\\\\1", patterns)
  grepl(paste0("^(", paste(gsub("*", ".*", literal, fixed = TRUE), collapse = "|"), ")$"), names)
}

# Those of `names` that the options put to no other use, and do not leave out.
offered <- function(names, options) {
  grouping <- options[["fold_by"]]
  taken <- c(options[["ignore"]], options[["adjust"]], grouping[!grouping %in% own_folds])
  names <- names[!names %in% taken]
  if (is.null(options[["columns"]])) names else names[matches_any(names, options[["columns"]])]
}

own_folds <- c("random", "blocks")

variable_names <- function(names, count) {
  if (is.null(names)) return(sprintf("V%d", seq_len(count)))
  blank <- is.na(names) | !nzchar(names)
  names[blank] <- sprintf("V%d", which(blank))
  make.unique(names)
}

# The rank of each level, among the levels that do not mean missing.
ordinal_scores <- function(column, name, codes) {
  kept <- levels(column)[!levels(column) %in% c(codes, NA)]
  if (any(seq_along(kept) %in% codes)) {
    refuse_option("na", "na has a code that is also the rank of a level of the ordered factor '",
                  name, "'; set those values to NA beforehand")
  }
  match(as.character(column), kept)
}

# Whole numbers that count the rows, or that have a name such as `id` or `subject_id`.
identifies_rows <- function(column, name) {
  named <- grepl("(^|[^[:alpha:]])id$", name, ignore.case = TRUE)
  counts <- length(column) >= 8 && isTRUE(column[2] == column[1] + 1 && all(diff(column) == 1))
  (named || counts) && all(column == round(column), na.rm = TRUE)
}

frame_data <- function(x, options) {
  names <- variable_names(names(x), length(x))
  columns <- as.list(x)
  names(columns) <- names
  nested <- vapply(columns, function(column) is.list(column) || length(column) != nrow(x), NA)
  columns[nested] <- list(rep(NA_character_, nrow(x)))

  # As a covariate or a grouping, an ordered factor is a factor like any other.
  ordinal <- vapply(columns, is.ordered, NA) & names %in% offered(names, options)
  codes <- options[["na"]]
  columns[ordinal] <- Map(ordinal_scores, columns[ordinal], names[ordinal], list(codes))
  numeric <- vapply(columns, holds_numbers, NA)
  if (!any(numeric)) refuse_option("x", "x has no column of numbers and no ordered factor")

  numbers <- lapply(columns[numeric], as.double)
  values <- unlist(numbers, use.names = FALSE)
  dim(values) <- c(nrow(x), sum(numeric))
  labels <- columns[!numeric]
  identifiers <- names(numbers)[mapply(identifies_rows, numbers, names(numbers))]
  list(values = values, names = names[numeric], labels = lapply(labels, as.character),
       left_out = offered(names(labels), options), identifiers = offered(identifiers, options))
}

matrix_data <- function(x) {
  x <- plain(x)
  if (!is.matrix(x) || !holds_numbers(x)) {
    refuse_option("x", "x must be a data frame or a matrix of numbers, not ",
                  if (is.matrix(x)) paste("a matrix of type", typeof(x)) else class(x)[1])
  }
  names <- variable_names(colnames(x), ncol(x))
  if (!is.double(x) || is.object(x)) x <- matrix(as.double(x), nrow(x), ncol(x))
  list(values = x, names = names)
}

is_symmetric <- function(values) {
  nrow(values) == ncol(values) && ncol(values) > 1 &&
    isTRUE(all(abs(values - t(values)) <= 1e-8 * abs(values)))
}

engine_data <- function(x, n, options) {
  data <- if (is.data.frame(x)) frame_data(x, options) else matrix_data(x)
  size <- dim(data$values)
  if (min(size) == 0) refuse_option("x", "x has ", size[1], " rows and ", size[2], " columns")
  if (is.null(n)) {
    if (is_symmetric(data$values)) {
      refuse_option("n", "x is square and symmetric, like a covariance matrix; give n, the number ",
                    "of rows that it came from")
    }
    return(data)
  }
  if (size[1] != size[2]) {
    refuse_option("n", "n goes with a covariance matrix, but x has ", size[1], " rows and ",
                  size[2], " columns; leave it out")
  }
  data$n <- as_number(n, "n", 2, 1e15, whole = TRUE)
  data
}

# The notes on a data frame's columns, in the form of the engine's own, or NULL.
column_notes <- function(data) {
  if (length(data$left_out) + length(data$identifiers) == 0) return(NULL)
  note <- function(code, names, what, remedy) {
    if (length(names) == 0) return(NULL)
    data.frame(level = "warning", code, text = paste0(what, ": ", quoted(names), "; ", remedy))
  }
  rbind(note("left-out", data$left_out, "left out as neither a vector of numbers nor ordered",
             "name such columns in ignore, adjust or fold_by"),
        note("identifier", data$identifiers, "fitted as data, but seems to identify the rows",
             "if so, name it in ignore"))
}
