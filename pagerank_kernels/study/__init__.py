"""The paper's experiments: plan them, run them, record them and compare the results."""
