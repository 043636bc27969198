# Prints the seconds that mgcv takes for varying coefficients. Arguments: file, response, x, y, covariates.
words <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(mgcv))
data <- read.csv(words[1])
place <- paste(words[3], words[4], sep = ", ")
smooths <- c(sprintf("s(%s, k = 200)", place), sprintf("s(%s, by = %s, k = 50)", place, words[-(1:4)]))
cat(system.time(bam(reformulate(smooths, words[2]), data = data, discrete = TRUE))[["elapsed"]])
