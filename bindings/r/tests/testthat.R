library(testthat)
library(eagl)

test_check("eagl")
