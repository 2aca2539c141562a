# The R peers of networks.py. Both modes write doubles to the standard output.
#   peer_networks.R JGL ROWS N P K PENALTY LASSO JOINT
#   peer_networks.R graphicalVAR MODEL
arguments <- commandArgs(TRUE)
suppressMessages(library(arguments[1], character.only = TRUE))
output <- file("/dev/stdout", "wb", raw = TRUE)
cpu_seconds <- function() sum(proc.time()[1:2])

# After each iteration: its seconds and its sparse estimate. It goes on only if it then reads "go".
joint <- function(source, shape, penalty, lambdas) {
  rows <- array(readBin(source, "double", prod(shape)), shape)
  input <- file("stdin", "r")
  started <- NA
  start <- function() started <<- cpu_seconds()
  report <- function(estimate) {
    writeBin(c(cpu_seconds() - started, unlist(estimate, use.names = FALSE)), output)
    flush(output)
    if (!identical(readLines(input, 1), "go")) quit()
    start()
  }
  suppressMessages({
    trace("admm.iters", as.call(list(start)), print = FALSE, where = JGL::JGL)
    trace(if (penalty == "group") "dsgl" else "flsa.general", print = FALSE, where = JGL::JGL,
          exit = as.call(list(report, quote(returnValue()))))
  })
  JGL::JGL(asplit(rows, 3), penalty, lambdas[1], lambdas[2], tol = 0)
}

# The seconds, the scaled rows, and then the selected fit and every fit of the grid.
lagged <- function(model, p = 10) {
  set.seed(1)
  truth <- if (model == "random") {
    graphicalVAR::randomGVARmodel(p, probKappaEdge = 0.15, probBetaEdge = 0.1)
  } else {
    offset <- col(diag(p)) - row(diag(p))
    list(beta = 0.3 * diag(p) + 0.2 * (offset == 1), kappa = diag(p) - 0.3 * (abs(offset) == 1))
  }
  rows <- scale(graphicalVAR::graphicalVARsim(200, truth$beta, truth$kappa))
  fit_grid <- function(size) {
    suppressMessages(graphicalVAR::graphicalVAR(rows, nLambda = size, verbose = FALSE))
  }
  fit_grid(2) # loads what it needs
  started <- cpu_seconds()
  fit <- fit_grid(20)
  writeBin(c(cpu_seconds() - started, t(rows)), output)
  for (i in c(which.min(fit$path$ebic), seq_along(fit$allResults))) {
    own <- fit$allResults[[i]]
    writeBin(c(fit$path$kappa[i], fit$path$beta[i], own$kappa, t(own$beta[, -1])), output)
  }
}

if (arguments[1] == "JGL") {
  invisible(joint(arguments[2], as.integer(arguments[3:5]), arguments[6],
                  as.numeric(arguments[7:8])))
} else {
  lagged(arguments[2])
}
close(output)
