# Writes equations_r.csv. Run in tests/Reference.
suppressMessages({ library(sandwich); library(strucchange) })
before <- function(x) c(NA, head(x, -1))
data <- with(read.csv("meirelles_variables.csv"), na.omit(data.frame(h, h1 = before(h), r1 = before(r))))
path <- Fstats(h ~ h1 + r1, data = data, from = 0.15)
largest <- sctest(path, type = "supF")
fit <- lm(h ~ h1 + r1, data)
robust <- NeweyWest(fit, lag = 2, prewhite = FALSE, adjust = TRUE)
late <- as.numeric(seq_len(nrow(data)) >= 17)
split <- lm(h ~ (h1 + r1) * late, data)
shifts <- coef(split)[4:6]
covariance <- NeweyWest(split, lag = 2, prewhite = FALSE, adjust = TRUE)[4:6, 4:6]
values <- list(
  "sup_f path" = as.numeric(path$Fstats) / 3, "sup_f p_value" = largest$p.value, "sup_f rows before" = path$breakpoint,
  "ols p_value" = coef(summary(fit))[, 4], "ols newey_west" = sqrt(diag(robust)),
  "robust wald" = coef(fit)[2:3] %*% solve(robust[2:3, 2:3], coef(fit)[2:3]) / 2,
  "robust chow" = shifts %*% solve(covariance, shifts) / 3)
write.csv(data.frame(name = rep(names(values), lengths(values)), value = unlist(values)),
          "equations_r.csv", row.names = FALSE, quote = FALSE)
