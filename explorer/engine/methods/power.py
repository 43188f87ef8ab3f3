"""The declaration of the power mu, which all inverse-distance blends share."""

from explorer.engine.parameters import parameter


def power(default: float, sweep: tuple[float, ...]) -> float:
    """Declare the power mu, with a method's own default and values to try when tuning."""
    return parameter(
        default,
        float,
        "Power mu",
        "How fast a weight falls with distance. A higher power gives the nearest nodes more "
        "influence, and a lower one averages widely.",
        low=0,
        low_excluded=True,
        high=50,
        slider=(0.1, 10.0, 0.1),
        sweep=sweep,
    )
