"""eagl::run, with functions that the script defines."""
from r_package import run_r


def test_a_study_runs_resumes_and_notices_an_edited_variable(tmp_path):
    run_r("""
      library(glasso)
      factor <- 1
      covariance <- function(x) crossprod(x) / nrow(x)
      peer <- function(x, gamma) glasso(covariance(x), factor * gamma, thr = 1e-8)$wi
      grid <- c(0.4, 0.2, 0.1)
      study <- list(
        n = c(30, 60), p = 5, replications = 3, metrics = "f1",
        model = list(type = "band", sample = function(omega, n) matrix(rexp(5 * n), n)),
        method = list(list(type = "glasso", grid = grid, tol = 1e-8),
                      list("function" = peer, grid = grid)),
        metric = list(name = "first", "function" = function(estimate, truth) estimate[1, 1]))
      run <- function(...) eagl::run(study, "it's out", ...)
      log_of <- function(call) toString(capture.output(invisible(call), type = "message"))

      stopifnot(grepl("12 outcomes to compute", log_of(results <- run())))
      both <- split(results$first, results$method)
      stopifnot(length(both$peer) == 6, all.equal(both$peer, both$glasso, tolerance = 1e-5))
      stopifnot(grepl("0 outcomes to compute", log_of(run())), log_of(run(progress = FALSE)) == "")

      factor <- 1.5
      refusal <- tryCatch(run(), eagl_input_error = conditionMessage)
      stopifnot(grepl("recompute = peer", refusal))
      results <- run(recompute = "peer")
      stopifnot(all(results$first[results$method == "peer"] != both$peer))

      study$method <- function(x) stop("no luck")
      warned <- tryCatch(eagl::run(study, "other"), warning = conditionMessage)
      stopifnot(grepl("6 outcomes failed.*no luck", warned))
    """, tmp_path)
