"""One file per method, and the loop that drives them."""
