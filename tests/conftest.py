from hypothesis import HealthCheck, settings

from tests.support.cases import command  # noqa: F401
from tests.support.libreoffice import office  # noqa: F401

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
