import gc
import os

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

gc.set_threshold(100_000)  # as the command does: algebra makes many objects and little garbage
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin in every process


@pytest.fixture(scope="session")
def paper_audit():
    return ramp_sym.verify()


@pytest.fixture
def shared_paper_audit(request, monkeypatch):
    """The paper is audited once, however many commands and reports ask for it."""
    verify = ramp_sym.api.verify

    def verify_once(manuscript=None, **options):
        usual = {"model": None, "identify": False, "time_limit": ramp_sym.api.TIME_LIMIT}
        if manuscript is None and all(options.get(key, v) == v for key, v in usual.items()):
            return request.getfixturevalue("paper_audit")
        return verify(manuscript, **options)

    monkeypatch.setattr(ramp_sym.api, "verify", verify_once)
