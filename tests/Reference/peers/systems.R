# Writes systems.csv. Run in tests/Reference, with ESTPIPE_CORPUS set for Klein's data.
suppressMessages(library(systemfit))
before <- function(x, lag = 1) c(rep(NA, lag), head(x, -lag))
results <- function(name, equations, instruments, data, methods) do.call(rbind, lapply(methods, function(method) {
  weighted <- method %in% c("SUR", "3SLS")
  fit <- systemfit(equations, method, inst = if (grepl("SLS", method)) instruments, data = data,
                   methodResidCov = if (weighted) "noDfCor" else "geomean")
  data.frame(data = name, method = tolower(method), estimate = coef(fit), std_error = sqrt(diag(vcov(fit))))
}))

main <- with(read.csv("meirelles_variables.csv"), na.omit(data.frame(
  pi, h, pi1 = before(pi), h1 = before(h), r1 = before(r), c1 = before(c), pe1 = before(pe))))
klein <- with(read.csv(file.path(Sys.getenv("ESTPIPE_CORPUS"), "certified/klein.csv")), na.omit(data.frame(
  C, P, Wp, I, X, Wg, G, T, year, W = Wp + Wg, P1 = before(P), K1 = before(K), X1 = before(X), A = year - 1931)))
table <- rbind(
  results("main", list(pi ~ pi1 + h, h ~ h1 + r1 + pi), ~ pi1 + h1 + r1 + c1 + pe1, main, c("OLS", "SUR", "2SLS", "3SLS")),
  results("klein", list(C ~ P + P1 + W, I ~ P + P1 + K1, Wp ~ X + X1 + A), ~ G + T + Wg + A + P1 + K1 + X1, klein, c("2SLS", "3SLS")))
first <- anova(lm(h ~ pi1, main), lm(h ~ pi1 + h1 + r1 + c1 + pe1, main))
table <- rbind(table, data.frame(data = "main", method = "first_stage", estimate = first$F[2], std_error = NA))
write.csv(table, "systems.csv", row.names = FALSE, quote = FALSE, na = "")
