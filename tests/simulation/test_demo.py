import json


def test_the_demo_recovers_the_drift_that_it_injected(cli):
    status, out, _ = cli("demo", "--json")
    record = json.loads(out)
    assert (status, record["verdict"], record["simulated"]) == (0, "accepted", True)
    assert abs(record["a2"] - record["a2_injected"]) < 3 * record["a2_sigma"]
    assert record["snr"] > 20


def test_the_demo_says_that_it_is_simulated_and_shows_both_values(cli):
    status, out, err = cli("demo", "--seed", 1)
    assert (status, err) == (0, "")
    assert out.startswith("Simulated")
    assert "A2 injected   -4.500e-14" in out
    assert "A2 recovered  -4." in out
