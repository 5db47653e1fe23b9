"""Forms and formats that other people and programs use."""
