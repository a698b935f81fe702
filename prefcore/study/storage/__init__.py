"""Study folders, and which of their values belong to a plan."""
