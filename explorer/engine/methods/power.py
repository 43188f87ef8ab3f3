"""The declaration of the power mu, which all inverse-distance blends share."""

from explorer.engine.parameters import parameter


def power(default: float, sweep: tuple[float, ...]) -> float:
    return parameter(
        default,
        float,
        "Power mu",
        "How fast a weight falls with distance.",
        low=0,
        low_excluded=True,
        high=50,
        slider=(0.1, 10.0, 0.1),
        sweep=sweep,
    )
