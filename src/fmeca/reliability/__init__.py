"""MTBF, Weibull fits, test plans and failure rates. Pure functions from data to frozen results."""
