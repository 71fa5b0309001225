"""Claims at a given N, with the design, the values and the estimator left as symbols."""
