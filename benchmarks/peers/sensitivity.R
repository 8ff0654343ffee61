suppressMessages(library(fields))
design <- as.matrix(read.table("design.txt")); values <- as.matrix(read.table("values.txt"))
# The last parameter varies fastest.
points <- as.matrix(expand.grid(seq(-1.5, 0.5, 0.05), seq(0, 8, 0.1), seq(0.5, 10, 0.1))[3:1])
seconds <- system.time(
  predicted <- apply(values, 2, function(v) predict(Tps(design, v, df = 128, give.warnings = FALSE), points))
)[["elapsed"]]
cat("seconds", seconds, "\nsample", predicted[seq(1, nrow(points), 1000), ], "\n")
