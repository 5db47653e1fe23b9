"""The public functions: read, call the methods, return a result. `fmeca` exports them."""
