# The source of the expected values in test_variance.py: Rscript variances.R
suppressMessages({library(sampling); library(survey)})

frame <- function(N) {
  k <- 1:N
  upper <- 10 + (7 * k) %% 13
  data.frame(upper, z = (5 * k) %% 11 - upper / 2, stratum = k %% 3, cluster = k %% 5, N)
}
show <- function(name, ...) cat(name, sprintf("%.12g", c(...)), "\n")
by_survey <- function(name, ...) show(name, vcov(svytotal(~z, svydesign(...))))

units <- frame(12)
units$pi <- inclusionprobabilities(units$upper, 6)
drawn <- c(1, 2, 3, 5, 7, 12)
s <- units[drawn, ]
by_survey("poisson", ids = ~1, probs = ~pi, pps = ppsmat(outer(s$pi, s$pi) + diag(s$pi - s$pi^2)), data = s)
by_survey("srs", ids = ~1, fpc = ~N, data = s)
by_survey("stratified", ids = ~1, strata = ~stratum, fpc = rep(4, 6), data = s)
by_survey("cluster", ids = ~cluster, fpc = rep(5, 5), data = units[units$cluster %in% c(1, 3), ])
joint <- UPsampfordpi2(units$pi)[drawn, drawn]
by_survey("sampford", ids = ~1, probs = ~pi, pps = ppsmat(joint, 0), variance = "YG", data = s)
show("sampford, by varHT", varHT(s$z, joint, method = 2))

units <- frame(120)
pi <- inclusionprobabilities(units$upper, 40)
drawn <- seq(3, 120, 3)
show("sampford, 40 of 120", varHT(units$z[drawn], UPsampfordpi2(pi)[drawn, drawn], method = 2))
