"""The stages of `read_graph`: unpack, decode, find the layout, split into fields, convert."""
