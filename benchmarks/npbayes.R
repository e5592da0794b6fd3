# Run NPBayesImputeCat on stacked answer codes, for benchmarks/peers.py.
# Arguments: input CSV, output file, burn-in, draws, thin. Writes doubles: the seconds, then nu, then psi.
suppressMessages(library(NPBayesImputeCat))
arguments <- commandArgs(trailingOnly = TRUE)
numbers <- as.integer(arguments[3:5])
answers <- as.data.frame(lapply(read.csv(arguments[1]), factor))
model <- CreateModel(answers, NULL, 30, 0, 0.5, 0.5, 1)
model$SetTrace(c("psi", "nu"), numbers[2])
model$EnableTracer <- TRUE
seconds <- system.time(model$Run(numbers[1], numbers[2] * numbers[3], numbers[3], TRUE))[["elapsed"]]
trace <- model$GetTrace()
writeBin(c(seconds, trace$nu, trace$psi), arguments[2])
