# Writes linearity.csv from the first 120 values of four series. Run from tests/Reference.
library(tseries)
v <- sapply(c("ipca", "usd_brl", "icbr", "reer"), function(name) head(read.csv(sprintf("../../data/raw/%s.csv", name))[[2]], 120))
y <- v[, 1]
rows <- NULL
add <- function(name, value) rows <<- rbind(rows, data.frame(name, value = sprintf("%.15g", value)))
for (k in 1:3) {
  x <- v[, 1 + 1:k, drop = FALSE]
  test <- terasvirta.test(x, y)
  add(paste("terasvirta", k, c("statistic", "p_value")), c(test$statistic, test$p.value))
  set.seed(k)
  test <- white.test(x, y)
  add(paste("white", k, c("statistic", "p_value")), c(test$statistic, test$p.value))
  set.seed(k)
  add(paste("white", k, "weight"), (runif((k + 1) * 10) - 0.5) * 4)
}
write.csv(rows, "linearity.csv", row.names = FALSE, quote = FALSE)
