"""From a frame of FBG wavelengths to one of strain.

The log keeps the wavelengths and each step converts them, so a calibration can be corrected.
"""

from collections.abc import Mapping

from cracktrack.inference.offsets import REFERENCE_TEMPERATURE_C, THERMAL_MICROSTRAIN_PER_C
from cracktrack.tracking.gratings import FbgCalibration, GaugeGrating, assign_peaks
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Frame, Observation, StrainFrame, WavelengthFrame
from cracktrack.tracking.source_definitions import StrainSourceDefinition
from cracktrack.tracking.validation import InvalidInputError

_MOST_SHIFT = 0.1  # of a wavelength; a fiber breaks at a few percent


def as_strain(model: AssetModel, record: Observation) -> Observation:
    """Any other record stays as it is. It must have passed `check_fit`."""
    if not isinstance(record, WavelengthFrame):
        return record
    calibration = _calibration(model, record)
    wavelength_nm = _by_grating(calibration, record)
    microstrain = {
        name: _microstrain(calibration, name, wavelength_nm, record.temperature_c)
        for name in calibration.gauges
        if name in wavelength_nm
    }
    fields = {name: getattr(record, name) for name in Frame.model_fields}
    if any(each.compensator for each in calibration.gauges.values()):
        fields["temperature_c"] = None  # or the filter would take its effect off a second time
    return StrainFrame.model_construct(microstrain=microstrain, **fields)


def check_wavelengths(model: AssetModel, frame: WavelengthFrame) -> None:
    calibration = _calibration(model, frame)
    gratings = calibration.gratings
    for name in frame.wavelength_nm or ():
        if name not in gratings:
            reason = f"unknown grating; the source has {', '.join(gratings)}"
            raise InvalidInputError.at(f"{frame.field}.{name}", reason)
    if frame.peaks_nm is not None and not calibration.windows:
        reason = f"needs a channel for each grating in sources.{frame.source}.fbg"
        raise InvalidInputError.at(frame.field, reason)
    if calibration.needs_temperature and frame.temperature_c is None:
        raise InvalidInputError.at("temperature_c", "is required by the gauges' microstrain_per_c")
    _check_unit(calibration, frame)


def _check_unit(calibration: FbgCalibration, frame: WavelengthFrame) -> None:
    """One wild value is for the filter to judge. If all are wild, the unit is wrong."""
    peaks = (peak for each in (frame.peaks_nm or {}).values() for peak in each)
    read = list(filter(None, [*(frame.wavelength_nm or {}).values(), *peaks]))
    bases_nm = [each.base_nm for each in calibration.gratings.values()]
    low_nm, high_nm = min(bases_nm) * (1 - _MOST_SHIFT), max(bases_nm) * (1 + _MOST_SHIFT)
    if read and not any(low_nm <= each <= high_nm for each in read):
        reason = f"should be whole wavelengths in nm, near {bases_nm[0]:g}, got {read[0]:g}"
        raise InvalidInputError.at(frame.field, reason)


def _calibration(model: AssetModel, frame: WavelengthFrame) -> FbgCalibration:
    source = model.definition.sources[frame.source]
    if not isinstance(source, StrainSourceDefinition) or source.fbg is None:
        reason = f"needs the gratings' calibration, as sources.{frame.source}.fbg"
        raise InvalidInputError.at(frame.field, reason)
    return source.fbg


def _by_grating(calibration: FbgCalibration, frame: WavelengthFrame) -> Mapping[str, float | None]:
    if frame.peaks_nm is None:
        return frame.wavelength_nm or {}
    peaks_nm = {int(channel): peaks for channel, peaks in frame.peaks_nm.items()}
    assigned, windows = assign_peaks(calibration, peaks_nm), calibration.windows
    return {name: each for name, each in assigned.items() if windows[name].channel in peaks_nm}


def _microstrain(
    calibration: FbgCalibration,
    name: str,
    wavelength_nm: Mapping[str, float | None],
    temperature_c: float | None,
) -> float | None:
    """None if the gauge is lost, or its compensator."""
    gauge = calibration.gauges[name]
    if not (own_nm := wavelength_nm[name]):
        return None
    apparent = gauge.apparent_microstrain(own_nm)
    if gauge.compensator is None:
        return apparent - _excess_microstrain(gauge, temperature_c)
    if not (unloaded_nm := wavelength_nm.get(gauge.compensator)):
        return None
    return apparent - calibration.compensators[gauge.compensator].apparent_microstrain(unloaded_nm)


def _excess_microstrain(gauge: GaugeGrating, temperature_c: float | None) -> float:
    """The gauge's thermal strain, less what the filter takes off any frame that has a temperature.

    So the whole is taken off once, and the filter still learns an error that all gauges share.
    """
    if gauge.microstrain_per_c is None or gauge.reference_c is None or temperature_c is None:
        return 0.0
    expected = THERMAL_MICROSTRAIN_PER_C * (temperature_c - REFERENCE_TEMPERATURE_C)
    return gauge.microstrain_per_c * (temperature_c - gauge.reference_c) - expected
