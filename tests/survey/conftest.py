from support.mock_services import services  # noqa: F401
from support.survey_runs import faults, fresh, rerun, surveyed  # noqa: F401
