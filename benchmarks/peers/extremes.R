# Alternate between penalised GEV fits at the sites and the score equation of the two factors.
suppressMessages({library(evd); library(nleqslv)})
read <- function(name) as.matrix(read.table(paste0(name, ".txt")))
y <- read("observed"); first <- read("first"); second <- read("second")

site_loss <- function(p, values) {
  if (abs(p[3]) >= 0.5) return(1e10)
  value <- sum(dgev(values, p[1], exp(p[2]), p[3], log = TRUE)) +
    8 * log(0.5 + p[3]) + 5 * log(0.5 - p[3])
  if (is.finite(value)) -value else 1e10
}
scores <- function(b, sites) {
  scale <- exp(sites[, 2]); shape <- sites[, 3]
  t <- pmax(1 + shape * (y - b[1] * first - b[2] * second - sites[, 1]) / scale, 1e-8)
  score <- (1 + shape - t^(-1 / shape)) / (t * scale)
  c(sum(score * first), sum(score * second))
}
alternate <- function() {
  b <- c(1, 1)
  sites <- cbind(rowMeans(y) - 0.45 * apply(y, 1, sd), log(0.8 * apply(y, 1, sd)), 0.01)
  repeat {
    rest <- y - b[1] * first - b[2] * second
    for (s in seq_len(nrow(y)))
      sites[s, ] <- optim(sites[s, ], site_loss, values = rest[s, ], method = "BFGS")$par
    previous <- b
    b <- nleqslv(b, scores, sites = sites)$x
    if (max(abs(b - previous)) < 1e-4) return(b)
  }
}

seconds <- Inf
for (k in 1:3) seconds <- min(seconds, system.time(b <- alternate())[["elapsed"]])
cat("alternating", seconds, b, "\n")
