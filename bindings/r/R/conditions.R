# Errors, warnings, and the checks of single arguments.

refuse_option <- function(option, ...) {
  stop(errorCondition(paste0(...), option = option, class = "eagl_input_error"))
}

warn <- function(code, ..., class = NULL) {
  text <- paste0("[", code, "] ", ...)
  warning(warningCondition(text, code = code, class = c(class, "eagl_warning")))
}

signal_notes <- function(notes) {
  for (k in which(notes$level != "remark")) {
    warn(notes$code[k], notes$text[k], class = if (notes$level[k] == "caution") "eagl_caution")
  }
}

quoted <- function(names) {
  shown <- paste0("'", utils::head(names, 8), "'", collapse = ", ")
  if (length(names) > 8) paste(shown, "and", length(names) - 8, "more") else shown
}

holds_numbers <- function(value) is.numeric(value) || is.logical(value)

# Takes a data frame, or a matrix of the package Matrix, for the matrix that it stands for.
plain <- function(value) if (isS4(value) || is.data.frame(value)) as.matrix(value) else value

as_flag <- function(value, name) {
  if (!holds_numbers(value) || length(value) != 1 || !value %in% 0:1) {
    refuse_option(name, name, " must be TRUE or FALSE")
  }
  as.logical(value)
}

as_number <- function(value, name, least, most = Inf, whole = FALSE) {
  fits <- is.numeric(value) && length(value) == 1 && is.finite(value)
  if (!fits || any(value < least, value > most, whole && value != round(value))) {
    refuse_option(name, name, " must be one ", if (whole) "whole ", "number from ", least,
                  if (is.finite(most)) paste(" to", most))
  }
  as.double(value)
}

refuse_others <- function(others, caller) {
  if (length(others) > 0) {
    name <- c(names(others), "")[1]
    refuse_option(name, caller, " takes no ",
                  if (nzchar(name)) paste("argument", name) else "further unnamed argument")
  }
}
