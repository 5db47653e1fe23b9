"""MSR XML (MSRFMEA 2.1.2), the exchange format of APIS IQ and PLATO."""

from fmeca.exchange.msr.reading import read_msr
from fmeca.exchange.msr.writing import write_msr

__all__ = ["read_msr", "write_msr"]
