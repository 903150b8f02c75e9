"""One file for each network: what it is shown, and what its answer means."""
