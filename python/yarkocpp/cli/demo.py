"""`yarkocpp demo`."""

import click

from ..settings import Settings
from .options import always_offline, json_option, print_json


@click.command("demo")
@click.option("--seed", default=0, show_default=True, help="Seed of the simulated observations.")
@always_offline
@json_option
def command(seed: int, as_json: bool) -> int:
    """Detect a known drift in simulated observations.

    It needs no files and no network.
    """
    from ..detection.procedure import detect
    from ..detection.record import FAILED
    from ..simulation.demo import BODY, INJECTED_A2, bennu_like
    from .detect_text import format_detection

    settings = Settings(seed=seed)
    observations = bennu_like(settings.seed)
    record = detect(observations, BODY, settings=settings).record()
    if as_json:
        record["a2_injected"] = INJECTED_A2
        print_json(dict(record))
    else:
        click.echo(
            f"Simulated observations of a Bennu-like asteroid: {len(observations.optical)} optical "
            f"and {len(observations.radar)} radar.\n"
            "The procedure is the real one, and is told neither the orbit nor the drift.\n"
        )
        click.echo(format_detection(record, BODY))
        click.echo(_comparison(INJECTED_A2, record["a2"], record["a2_sigma"]))
    return int(record["verdict"] == FAILED)


def _comparison(injected: float, a2: float | None, sigma: float | None) -> str:
    unit = 1e-14
    recovered = "none"
    if a2 is not None and sigma:
        off = abs(a2 - injected) / sigma
        recovered = f"{a2 / unit:.3f}e-14 ± {sigma / unit:.3f}e-14 au/d², {off:.1f} σ away"
    return f"\nA2 injected   {injected / unit:.3f}e-14 au/d²\nA2 recovered  {recovered}"
