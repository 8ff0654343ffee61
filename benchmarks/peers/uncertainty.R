# runs.txt has a row for each run: its family, its model, then its years.
suppressMessages({library(lme4); library(nlme); library(mvtnorm)})
runs <- as.matrix(read.table("runs.txt"))
long <- data.frame(y = c(runs[, -(1:2)]), family = factor(runs[, 1]), model = factor(runs[, 2]),
                   run = factor(seq_len(nrow(runs))))
report <- function(name, repeats, fit) {
  seconds <- Inf
  for (k in seq_len(repeats)) seconds <- min(seconds, system.time(value <- fit())[["elapsed"]])
  cat(name, seconds, format(value, digits = 12), "\n")
}

report("lme4", 5, function() {
  logLik(lmer(y ~ 1 + (1 | family) + (1 | model) + (1 | run), long, REML = FALSE))[1]
})
report("nlme", 2, function() {
  logLik(lme(y ~ 1, long, ~ 1 | family / model / run, weights = varIdent(form = ~ 1 | family),
             method = "ML", control = lmeControl(msMaxIter = 500, msMaxEval = 1000)))[1]
})

# A family's years are normal but for one half-normal term for each model, so their density is a
# normal one times a normal probability in as many dimensions as there are models.
report("mvtnorm", 2, function() {
  eta <- 3 / sqrt(10)
  sum(sapply(split(long, long$family), function(own) {
    z <- outer(own$model, unique(own$model), "==") * 1
    omega <- 0.36 + tcrossprod(z) + 0.04 * outer(own$run, own$run, "==") + diag(0.81, nrow(own))
    pull <- t(solve(omega, eta * z))
    rest <- diag(ncol(z)) - pull %*% (eta * z)
    ncol(z) * log(2) + dmvnorm(own$y - 2, sigma = omega, log = TRUE) +
      log(pmvnorm(upper = c(pull %*% (own$y - 2)), sigma = (rest + t(rest)) / 2,
                  algorithm = GenzBretz(abseps = 1e-7)))
  }))
})
