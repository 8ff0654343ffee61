suppressMessages(library(sem))
covariances <- as.matrix(read.table("covariances.txt"))
model <- specifyModel(quiet = TRUE, text = "
  F1 -> x, l11, 0.1
  F1 -> z, l21, 0.15
  F1 -> total, l31, 0.18
  F2 -> z, l22, 0.13
  F2 -> total, l32, 0.13
  F1 <-> F1, NA, 1
  F2 <-> F2, NA, 1
  x <-> x, NA, 0.0113
  z <-> z, NA, 0.0134
  total <-> total, NA, 0.0134")
names <- list(c("x", "z", "total"), c("x", "z", "total"))
seconds <- system.time(ratios <- apply(covariances, 1, function(row) {
  s <- matrix(row, 3, dimnames = names)
  loadings <- coef(sem(model, (s + t(s)) / 2, 100))
  loadings[["l11"]] / loadings[["l21"]]
}))[["elapsed"]]
cat("seconds", seconds, "\nratios", ratios, "\n")
