"""Our methods behind the interfaces of SciPy and scikit-learn. See docs/coming-from.md."""

from typing import TYPE_CHECKING

from explorer.interop.scipy_style import griddata

if TYPE_CHECKING:
    from explorer.interop.regressor import ShepardRegressor

__all__ = ["ShepardRegressor", "griddata"]


def __getattr__(name: str) -> object:
    """Import the regressor only when it is asked for, because scikit-learn is optional."""
    if name != "ShepardRegressor":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from explorer.interop.regressor import ShepardRegressor

    return ShepardRegressor
