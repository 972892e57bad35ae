"""From a model to counts, and from counts to estimates."""
