"""One method from end to end: inputs, tuning, correction, intervals; fit and predict."""
