# Calls users' functions for eagl. request.hpp and interpreter.hpp describe the messages.

requests <- file("/dev/fd/3", "rb", raw = TRUE)
answers <- file("/dev/fd/4", "wb", raw = TRUE)
files <- new.env()
random_kinds <- RNGkind()

read_count <- function() {
  count <- readBin(requests, "integer")
  if (length(count) == 0) quit("no")
  count
}

read_text <- function() rawToChar(readBin(requests, "raw", read_count()))

read_matrix <- function() {
  shape <- c(read_count(), read_count())
  values <- readBin(requests, "double", prod(shape))
  dim(values) <- shape
  values
}

read_value <- function() {
  switch(read_count() + 1,
    read_text(),
    as.numeric(read_text()),
    readBin(requests, "double"),
    read_count() != 0,
    lapply(seq_len(read_count()), function(item) read_value()),
    read_matrix()
  )
}

answer <- function(complaint = "", numbers = NULL) {
  text <- utils::head(charToRaw(complaint), 500000)
  writeBin(length(text), answers)
  writeBin(text, answers)
  # One writeBin() takes less than 2 GB.
  if (length(numbers) > 2^27) {
    dim(numbers) <- NULL
    for (start in seq(1, length(numbers), 2^27)) {
      writeBin(numbers[start:min(start + 2^27 - 1, length(numbers))], answers)
    }
  } else if (length(numbers) > 0) {
    writeBin(numbers, answers)
  }
  flush(answers)
}

# The rest of a sentence that names the file or the function.
complain <- function(...) {
  stop(structure(list(message = paste0(...)), class = c("complaint", "condition")))
}

# Names and values come in turn. A list of single values becomes a vector.
as_options <- function(items) {
  is_name <- seq_along(items) %% 2 == 1
  values <- lapply(items[!is_name], function(value) {
    if (is.list(value) && !any(vapply(value, is.list, NA))) unlist(value) else value
  })
  names(values) <- unlist(items[is_name])
  values
}

reseed <- function(seed) {
  set.seed(seed, random_kinds[1], random_kinds[2], random_kinds[3])
}

parse_file <- function(folder, file, text) {
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  tryCatch(
    parse(text = lines, srcfile = srcfilecopy(file, lines), keep.source = TRUE),
    error = function(error) complain("has a syntax error: ", conditionMessage(error))
  )
}

load_file <- function(folder, file, text) {
  code <- parse_file(folder, file, text)
  setwd(folder)
  reseed(0)
  home <- new.env(parent = globalenv())
  eval(code, home)
  assign(file, home, files)
}

function_of <- function(file, name) {
  for (home in list(files[[file]], globalenv())) {
    if (exists(name, home, mode = "function", inherits = FALSE)) return(home[[name]])
  }
  own <- names(Filter(is.function, as.list(files[[file]], sorted = TRUE)))
  complain("has no function ", name, if (length(own) > 0) paste("; it has", toString(own)))
}

check_function <- function(file, name, arguments, options) {
  definition <- args(function_of(file, name))
  call <- as.call(c(as.name(name), lapply(arguments, as.name), as_options(options)))
  tryCatch(match.call(definition, call), error = function(error) {
    complain("has ", name, "(", toString(names(formals(definition))), "), which cannot be called ",
             "as ", deparse(call)[1], ": ", conditionMessage(error))
  })
}

numbers_of <- function(result, shape) {
  value <- if (isS4(result) || is.data.frame(result)) as.matrix(result) else result
  fits <- if (is.null(shape)) length(value) == 1 else identical(dim(value), as.integer(shape))
  if (fits && (is.numeric(value) || is.logical(value))) return(as.double(value))

  size <- paste(if (is.null(dim(value))) length(value) else dim(value), collapse = " x ")
  wanted <- if (is.null(shape)) "a number" else paste("a", shape[1], "x", shape[2], "matrix")
  found <- paste0("a ", class(value)[1], " of size ", size, " and mode ", mode(value))
  complain("returned ", if (is.null(value)) "NULL" else found, ", not ", wanted)
}

# The call holds names, not matrices, so that a traceback or a warning stays short.
call_function <- function(file, name, arguments, options, seed, shape) {
  names(arguments) <- paste0("..", letters[seq_along(arguments)])
  frame <- list2env(arguments, parent = globalenv())
  assign(name, function_of(file, name), frame)
  call <- as.call(c(lapply(c(name, names(arguments)), as.name), as_options(options)))
  reseed(seed[[1]])
  result <- eval(call, frame)
  numbers_of(result, unlist(shape))
}

# The error, and then the calls that led to it from the user's function.
describe <- function(error, calls) {
  lines <- vapply(calls, function(call) {
    place <- attr(call, "srcref")
    line <- if (!is.null(place)) paste0(" at ", attr(place, "srcfile")$filename, ":", place[1])
    paste0("  ", substr(deparse(call, nlines = 1), 1, 100), line)
  }, "")
  ours <- grepl("^  (eval\\((call, frame|code, home)\\))", lines)
  lines <- lines[seq_along(lines) > max(0, which(ours))]
  lines <- utils::head(lines, -1)
  lines <- lines[!startsWith(lines, "  .handleSimpleError(")]
  paste(c(paste("raised an error:", conditionMessage(error)), "Calls, the innermost last:", lines),
        collapse = "\n")
}

serve <- function() {
  actions <- list(parse = parse_file, load = load_file, check = check_function,
                  call = call_function)
  options(warn = 1, keep.source = FALSE)
  answer()
  repeat {
    action <- read_value()
    arguments <- read_value()
    calls <- list()
    tryCatch({
      result <- withCallingHandlers(do.call(actions[[action]], arguments),
                                    error = function(error) calls <<- sys.calls())
      answer(numbers = if (action == "call") result)
    }, complaint = function(complaint) {
      answer(conditionMessage(complaint))
    }, error = function(error) {
      answer(describe(error, calls))
    })
  }
}

serve()
