"""Reading, generating, fetching and reshaping graphs. Nothing here knows a solver."""
