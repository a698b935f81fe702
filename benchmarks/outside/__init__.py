"""Our searches beside other tools, on problems that we did not write. Run it: `make outside`."""
