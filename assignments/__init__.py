"""The classroom assignments, and the tools that release and mark them."""
