"""What is wrong with a study, and what changed between two revisions of it."""
