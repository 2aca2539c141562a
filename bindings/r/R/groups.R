# The group of each variable, by its name, with "" for none. NULL stays NULL. The long labels of a
# key come in the same forms.
groups_of <- function(groups, variables, option = "groups", noun = "group") {
  refuse <- function(...) refuse_option(option, option, ...)
  if (is.null(groups)) return(NULL)
  if (is.data.frame(groups)) {
    if (length(groups) != 2) refuse(" needs two columns: variable and ", noun)
    groups <- structure(as.character(groups[[2]]), names = as.character(groups[[1]]))
  } else if (is.list(groups)) {
    groups <- if (option == "groups") members_to_groups(groups, variables) else unlist(groups)
  }

  names <- names(groups)
  if (is.null(names)) {
    if (length(groups) != length(variables)) {
      refuse(" has ", length(groups), " values for ", length(variables),
             " variables; give one for each variable, or a vector named by variable")
    }
    names <- variables
  }
  if (anyDuplicated(names)) refuse(" has ", quoted(names[anyDuplicated(names)]), " twice")
  if (!any(variables %in% names)) {
    refuse(" names none of the variables, which are ", quoted(variables))
  }
  found <- as.character(groups)[match(variables, names)]
  structure(ifelse(is.na(found), "", found), names = variables)
}

# A list of each group's members, by name or number, as qgraph takes it.
members_to_groups <- function(groups, variables) {
  members <- lapply(groups, function(one) if (is.numeric(one)) variables[one] else as.vector(one))
  if (anyNA(unlist(members))) {
    refuse_option("groups", "groups has a member that is not among the ", length(variables),
                  " variables")
  }
  labels <- if (is.null(names(groups))) seq_along(groups) else names(groups)
  structure(rep(labels, lengths(members)), names = unlist(members, use.names = FALSE))
}

# With the groups that are given, or else those that the fit remembers. The record of an earlier
# version lacks them.
record_of <- function(fit, groups = NULL) {
  record <- .subset2(fit, "record")
  if (!is.list(record)) return(record)  # the engine reports the damage
  groups <- groups_of(groups, record$variables$name)
  if (is.null(groups)) groups <- .subset2(fit, "groups")
  if (!is.null(groups)) record$variables$group <- unname(groups)
  record
}
