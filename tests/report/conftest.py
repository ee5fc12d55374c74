import pytest

import yarkocpp
from support.report_records import HOSTILE_NAMES, diagnosis, every_opinion, evidence, measured
from support.survey_stores import record, store_run


@pytest.fixture(scope="session")
def survey(tmp_path_factory):
    """Two runs of simulated results, some of them with hostile names."""
    folder = tmp_path_factory.mktemp("survey")
    steady = [
        measured("101955", diagnosis=diagnosis(), snr=50.0, period=4.3, taxonomy="B"),
        measured("2009 BD", "too_large", a2=-1.5e-12, diameter=5.0),
        *(measured(name, a2=9e-15, diameter=2000.0) for name in HOSTILE_NAMES),
        *(record(str(number), "orbit_too_uncertain") for number in range(1, 41)),
    ]
    before = [record("1685", "not_significant"), measured("99942"), record("777", "failed")]
    after = [measured("1685", snr=4.0), measured("99942", a2=-2.9e-14), record("2025 AA", "failed")]
    kept = {one["name"]: evidence() for one in steady + after if one["snr"]}
    store_run(folder, steady + before, kept)
    return store_run(folder, steady + after, kept)


@pytest.fixture(scope="session")
def site(survey, tmp_path_factory):
    folder = tmp_path_factory.mktemp("published") / "site"
    jpl = [
        {"pdes": "101955", "A2": -4.6e-14, "A2_sigma": 1e-15},
        {"pdes": "2009 BD", "A1": 5e-11, "A2": -1.1e-12, "A2_sigma": 8e-14},
        {"pdes": "<b>only</b>", "A2": 1e-14, "A2_sigma": 1e-15},
    ]
    yarkocpp.build_report(survey, folder, jpl=jpl)
    return folder


@pytest.fixture(scope="session")
def opinions_site(tmp_path_factory):
    """Of two runs, of which the first has no second opinions."""
    folder = tmp_path_factory.mktemp("opinions")
    store_run(folder / "run", [each | {"robust": None} for each in every_opinion()])
    yarkocpp.build_report(store_run(folder / "run", every_opinion()), folder / "site")
    return folder / "site"
