# Seasonally adjusted IPCA (monthly) and log GDP (quarterly), 2001 to 2019. Run from the repository's root.
# The count is odd: with an even one, R 4.2's robust weights do not use the median, and differ from statsmodels' and ours.
read <- function(name, frequency) {
  rows <- read.csv(file.path("data/raw", name))
  year <- as.integer(substr(rows$date, 1, 4))
  ts(head(rows$value[year >= 2001 & year <= 2019], -1), start = 2001, frequency = frequency)
}
adjust <- function(x, ...) x - stl(x, ...)$time.series[, "seasonal"]
cases <- function(x, term) {
  values <- list(adjust(x, s.window = 13), adjust(x, s.window = 7), adjust(x, s.window = 35),
                 adjust(x, s.window = 11, robust = TRUE), x - decompose(x)$seasonal)
  formulas <- sprintf(c("stl(%s)", "stl(%s, 7)", "stl(%s, 35)", "stl(%s, 11, 'robust')", "deseason(%s)"), term)
  kept <- c(1:14, length(x) - 13:0)
  do.call(rbind, Map(function(formula, value) data.frame(formula, row = kept - 1, value = value[kept]), formulas, values))
}
write.csv(rbind(cases(read("ipca.csv", 12), "ipca"), cases(log(read("gdp.csv", 4)), "log(gdp)")),
          "tests/Reference/seasonal.csv", row.names = FALSE)
