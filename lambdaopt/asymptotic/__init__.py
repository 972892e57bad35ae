"""The threshold estimate and its optimum: the and-or tree joined to the optimisers."""
