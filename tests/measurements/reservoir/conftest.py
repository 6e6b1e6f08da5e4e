import pytest

from tests.measurements.reservoir.made_up import CONDENSATE, OIL, report


@pytest.fixture(scope="session")
def oil_report():
    """Saturation pressure, CCE, DL and separator test, exact for OIL's starting model."""
    return report(OIL)


@pytest.fixture(scope="session")
def condensate_report():
    """Saturation pressure, CCE and CVD, exact for CONDENSATE's starting model."""
    return report(CONDENSATE)
