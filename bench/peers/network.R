# Trains nnet from each given start down to the target loss. Prints the seconds, then each loss over the target.
library(nnet)
folder <- commandArgs(TRUE)[1]
target <- as.numeric(commandArgs(TRUE)[2])
data <- as.matrix(read.csv(file.path(folder, "rows.csv"), header = FALSE))
starts <- as.matrix(read.csv(file.path(folder, "starts.csv"), header = FALSE))
train <- function(start) nnet(data[, -1], data[, 1], size = 5, Wts = start, linout = TRUE, decay = 0.01, abstol = target, reltol = 1e-7, maxit = 1000, trace = FALSE)$value
seconds <- min(replicate(3, system.time(losses <<- apply(starts, 1, train))[["elapsed"]]))
cat(seconds, losses / target, "\n")
