"""Where an archive keeps its rows, in memory and on disk."""
