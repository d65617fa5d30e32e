import pytest
from hypothesis import HealthCheck, settings

import ramp_sym

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def paper_audit():
    return ramp_sym.verify()
