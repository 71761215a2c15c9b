"""The errors that a bundle declares: its networks against its source, on held-out cases."""

from collections.abc import Sequence

import numpy as np

from cracktrack.bundles import HeldOutErrors, Outline, RegionErrors, SizeBandErrors
from cracktrack.physics.arrays import Floats, Mask
from cracktrack_surrogates.cases import Cases

_MOST_BANDS = 10
_LEAST_CASES_PER_BAND = 20
_BAY_CLEARANCE_MM = 10.0
_STRONG_SHARE = 0.05  # of the cases: those that change a gauge the most


def held_out_errors(
    outline: Outline, solved: Cases, strain_microstrain: Floats, stress_intensity_mpa_sqrt_m: Floats
) -> HeldOutErrors:
    """Compare predictions, of shapes (n, gauges) and (n, 2), with the `solved` cases."""
    strain_errors = strain_microstrain - solved.strain_microstrain
    k_errors = stress_intensity_mpa_sqrt_m / solved.stress_intensity_mpa_sqrt_m - 1
    signal = solved.strain_microstrain - solved.healthy_microstrain
    in_bay = in_a_bay(outline, solved.cracks)
    return HeldOutErrors(
        cases=len(solved),
        stress_intensity_relative_rms=_rms(k_errors),
        strain_rms_microstrain=_rms_by_gauge(strain_errors),
        strain_relative_rms=_relative_by_gauge(signal, strain_errors),
        size_bands=_size_bands(solved.cracks[:, 2], strain_errors),
        regions={
            name: _region(strain_errors[rows], k_errors[rows])
            for name, rows in (("bays", in_bay), ("stringers", ~in_bay))
            if rows.any()
        },
    )


def at_least(errors: HeldOutErrors, other: HeldOutErrors, name: str) -> HeldOutErrors:
    """The worse of two tests in each figure. The second is listed among the regions, by `name`."""
    middles_mm = [band.middle_mm for band in other.size_bands]
    by_gauge = np.transpose([band.strain_rms_microstrain for band in other.size_bands])

    def worse(band: SizeBandErrors) -> SizeBandErrors:
        theirs = [np.interp(band.middle_mm, middles_mm, each) for each in by_gauge]
        rms = _larger(band.strain_rms_microstrain, theirs)
        return SizeBandErrors(half_length_mm=band.half_length_mm, strain_rms_microstrain=rms)

    k_rms = errors.stress_intensity_relative_rms, other.stress_intensity_relative_rms
    return HeldOutErrors(
        cases=errors.cases,
        stress_intensity_relative_rms=max(k_rms),
        strain_rms_microstrain=_larger(errors.strain_rms_microstrain, other.strain_rms_microstrain),
        strain_relative_rms=_larger(
            errors.strain_relative_rms or (), other.strain_relative_rms or ()
        ),
        size_bands=tuple(map(worse, errors.size_bands)),
        regions=errors.regions | {name: _pooled(list(other.regions.values()))},
    )


def _larger(first: Sequence[float], second: Sequence[float]) -> tuple[float, ...]:
    return tuple(map(_rounded, np.maximum(first, second)))


def _pooled(regions: list[RegionErrors]) -> RegionErrors:
    cases = [each.cases for each in regions]

    def rms(values: list[float]) -> float:
        return _rounded(np.sqrt(np.average(np.square(values), weights=cases)))

    return RegionErrors(
        cases=sum(cases),
        strain_rms_microstrain=rms([each.strain_rms_microstrain for each in regions]),
        strain_max_microstrain=max(each.strain_max_microstrain for each in regions),
        stress_intensity_relative_rms=rms([each.stress_intensity_relative_rms for each in regions]),
        stress_intensity_relative_max=max(each.stress_intensity_relative_max for each in regions),
    )


def in_a_bay(outline: Outline, cracks: Floats) -> Mask:
    """Whether the whole of each crack is 10 mm or more from every stringer: (n, 3) -> (n,)."""
    gaps_mm = np.abs(cracks[:, :1] - np.array(outline.stringer_x_mm)) - cracks[:, 2:]
    return np.asarray(gaps_mm.min(axis=1, initial=np.inf) >= _BAY_CLEARANCE_MM)


def _size_bands(half_length_mm: Floats, strain_errors: Floats) -> tuple[SizeBandErrors, ...]:
    """Bands hold equal numbers of cases, so each figure is as well founded as the next."""
    count = np.clip(len(half_length_mm) // _LEAST_CASES_PER_BAND, 1, _MOST_BANDS)
    # A table may repeat a few sizes many times, and each size belongs to one band.
    sizes_mm = np.array(list(map(_rounded, half_length_mm)))
    tops_mm = np.unique(np.quantile(sizes_mm, np.arange(1, count + 1) / count, method="lower"))
    band_of = np.searchsorted(tops_mm, sizes_mm)
    return tuple(
        SizeBandErrors(
            half_length_mm=_span_mm(sizes_mm[band_of == band]),
            strain_rms_microstrain=_rms_by_gauge(strain_errors[band_of == band]),
        )
        for band in range(len(tops_mm))
    )


def _span_mm(sizes_mm: Floats) -> tuple[float, float]:
    low_mm, high_mm = float(sizes_mm.min()), float(sizes_mm.max())
    return low_mm, high_mm if high_mm > low_mm else float(f"{low_mm * (1 + 1e-6):.8g}")


def _relative_by_gauge(signal: Floats, strain_errors: Floats) -> tuple[float, ...]:
    """An average over positions hides the error beside a gauge, which is where it counts."""
    count = max(round(_STRONG_SHARE * len(signal)), _LEAST_CASES_PER_BAND)
    strong = np.argsort(np.abs(signal), axis=0)[-count:]
    signal, errors = (np.take_along_axis(each, strong, axis=0) for each in (signal, strain_errors))
    return tuple(
        _rounded(min(_rms(error) / (_rms(change) or np.inf), 1.0))
        for change, error in zip(signal.T, errors.T, strict=True)
    )


def _region(strain_errors: Floats, k_errors: Floats) -> RegionErrors:
    return RegionErrors(
        cases=len(strain_errors),
        strain_rms_microstrain=_rms(strain_errors),
        strain_max_microstrain=_rounded(np.abs(strain_errors).max()),
        stress_intensity_relative_rms=_rms(k_errors),
        stress_intensity_relative_max=_rounded(np.abs(k_errors).max()),
    )


def _rms_by_gauge(strain_errors: Floats) -> tuple[float, ...]:
    return tuple(map(_rms, strain_errors.T))


def _rms(errors: Floats) -> float:
    return _rounded(np.sqrt(np.mean(errors**2)))


def _rounded(value: float) -> float:
    """People read the manifest too."""
    return float(f"{value:.5g}")
