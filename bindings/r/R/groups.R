# The group of each variable, by its name, with "" for none. NULL stays NULL.
groups_of <- function(groups, variables) {
  if (is.null(groups)) return(NULL)
  if (is.data.frame(groups)) {
    if (length(groups) != 2) refuse_option("groups", "groups needs two columns: variable and group")
    groups <- structure(as.character(groups[[2]]), names = as.character(groups[[1]]))
  } else if (is.list(groups)) {
    groups <- members_to_groups(groups, variables)
  }

  names <- names(groups)
  if (is.null(names)) {
    if (length(groups) != length(variables)) {
      refuse_option("groups", "groups has ", length(groups), " values for ", length(variables),
                    " variables; give one for each, or name them")
    }
    names <- variables
  }
  if (anyDuplicated(names)) {
    refuse_option("groups", "groups has ", quoted(names[anyDuplicated(names)]), " twice")
  }
  if (!any(variables %in% names)) {
    refuse_option("groups", "groups names none of the variables, which are ", quoted(variables))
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

# Those given, or else those that the fit remembers.
groups_for <- function(fit, groups) {
  if (is.null(groups)) fit$groups else groups_of(groups, fit$record$variables$name)
}
