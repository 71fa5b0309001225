# Rscript allocate.R FRAME SIZE OUTPUT
arguments <- commandArgs(trailingOnly = TRUE)
frame <- read.csv(arguments[1])
frame$pi <- sampling::inclusionprobabilities(frame$upper - frame$lower, as.numeric(arguments[2]))
write.csv(frame, arguments[3], row.names = FALSE)
