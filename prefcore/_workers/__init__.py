"""Call one function on many arguments: in new processes, or on a backend of joblib."""
