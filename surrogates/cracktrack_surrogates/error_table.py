"""A bundle's errors as rows of text, for the terminal and the report."""

import numpy as np

from cracktrack.bundles import HeldOutErrors

ERROR_HEADINGS = ("Held-out error", "Cases", "Microstrain RMS", "worst", "K RMS", "worst")

_REGIONS = {"bays": "Clear of stringers", "stringers": "Near or under one"}


def error_rows(errors: HeldOutErrors) -> list[list[str]]:
    if not errors.regions:
        strain = np.sqrt(np.mean(np.square(errors.strain_rms_microstrain)))
        k = errors.stress_intensity_relative_rms
        return [["As declared", str(errors.cases or ""), f"{strain:.2f}", "", f"{k:.2%}", ""]]
    return [
        [
            _REGIONS.get(name, name),
            str(region.cases),
            f"{region.strain_rms_microstrain:.2f}",
            f"{region.strain_max_microstrain:.1f}",
            f"{region.stress_intensity_relative_rms:.2%}",
            f"{region.stress_intensity_relative_max:.1%}",
        ]
        for name, region in errors.regions.items()
    ]
