"""Auditing and designing ways of scoring risk. The method is J. Zajíček's."""
