"""Trees and heaps over plain arrays."""
