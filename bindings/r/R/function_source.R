# Turns a function from a script or the console into the text of a file that defines it.
#
# The workers of a study run in other processes, and stored results must notice an edited function.
# So the file holds the function's code, and all that the code names: the packages that it uses,
# the code of the user's other functions, and the present values of variables.

quote_name <- function(name) deparse(as.name(name), backtick = TRUE)

# The environment in which a function finds this name, or NULL.
home_of <- function(name, place) {
  while (!identical(place, emptyenv())) {
    if (exists(name, place, inherits = FALSE)) return(place)
    place <- parent.env(place)
  }
  NULL
}

code_of <- function(name, value) {
  text <- deparse(value, control = c("keepInteger", "keepNA", "niceNames", "showAttributes",
                                     "digits17", if (!is.function(value)) "quoteExpressions"))
  if (any(grepl("<environment>|<pointer", text))) {
    refuse_option("study", "a function uses '", name, "', which cannot be sent to the processes ",
                  "that run the study; create it inside the function")
  }
  paste(quote_name(name), "<-", paste(text, collapse = "\n"))
}

# `written` holds the lines so far, and the value of each name that they define.
write_value <- function(name, value, written) {
  if (name %in% names(written$values)) {
    if (identical(written$values[[name]], value)) return(invisible())
    refuse_option("study", "the functions use the name '", name, "' for two different things; ",
                  "rename one of them")
  }
  written$values[name] <- list(value)
  if (is.function(value) && !is.primitive(value)) {
    for (used in codetools::findGlobals(value)) write_name(used, environment(value), written)
    attr(value, "srcref") <- NULL
  }
  written$lines <- c(written$lines, code_of(name, value))
}

write_name <- function(name, place, written) {
  home <- home_of(name, place)
  label <- if (is.null(home)) "base" else environmentName(home)
  package <- sub("^(package|imports):", "", label)
  if (label == "base") return(invisible())
  if (startsWith(label, "package:")) {
    written$lines <- union(sprintf("library(%s)", package), written$lines)
  } else if (isNamespace(home) || startsWith(label, "imports:")) {
    line <- sprintf("%s <- get(%s, asNamespace(%s))", quote_name(name), deparse(name),
                    deparse(package))
    written$lines <- union(written$lines, line)
  } else {
    write_value(name, get(name, home), written)
  }
}

# The name that the function has where it was defined, or else `fallback`.
name_of_function <- function(fun, fallback) {
  home <- environment(fun)
  if (is.null(home) || isNamespace(home)) return(fallback)
  is_it <- function(name) identical(tryCatch(get(name, home), error = function(error) NULL), fun)
  c(Filter(is_it, ls(home)), fallback)[1]
}

source_of <- function(fun, name) {
  written <- new.env()
  written$values <- list()
  write_value(name, fun, written)
  written$lines
}
