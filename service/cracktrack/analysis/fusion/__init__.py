"""Knowledge fusion, after Rabiei, Modarres and Mohammad-Djafari: simulations, then estimates."""

from cracktrack.analysis.fusion.fusing import fuse
from cracktrack.analysis.fusion.results import Fusion
from cracktrack.analysis.fusion.settings import FusionSettings

__all__ = ["Fusion", "FusionSettings", "fuse"]
