# Writes equal_accuracy.csv: dm.test on errors that are sines, so that a test can make them too.
rows <- expand.grid(n = c(10, 44), horizon = c(1, 2, 4), speed = c(0.4, 1.5))
rows$p_value <- mapply(function(n, horizon, speed) {
  t <- seq_len(n)
  suppressWarnings(forecast::dm.test(sin(speed * t), 1.2 * cos(speed * t + 0.3), h = horizon)$p.value)
}, rows$n, rows$horizon, rows$speed)
write.csv(rows, "tests/Reference/equal_accuracy.csv", row.names = FALSE, quote = FALSE)
