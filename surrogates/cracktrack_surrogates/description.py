"""A structure that was solved or trained elsewhere: a manifest, less what can be worked out."""

from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from cracktrack.bundles import Domain, HeldOutErrors, Outline, SizeBandErrors
from cracktrack.bundles.manifest import (
    Name,
    NonNegative,
    Number,
    Positive,
    Record,
    require_distinct_gauges,
)
from cracktrack.bundles.vetting import MOST_GAUGES
from cracktrack.physics.arrays import Floats
from cracktrack_surrogates.documents import read_document, validated
from cracktrack_surrogates.panel import Panel
from cracktrack_surrogates.parts import GaugeSite, Stringer
from cracktrack_surrogates.subject import Subject

_Share = Annotated[NonNegative, Field(lt=0.5)]  # so that 2 is not taken for 2%


class DescribedGauge(GaugeSite):
    healthy_microstrain: Number | None = None


class DeclaredErrors(Record):
    """As the networks' author measured them, for all gauges and sizes alike."""

    strain_rms_microstrain: NonNegative
    stress_intensity_relative_rms: _Share
    strain_relative_rms: _Share = 0.0

    def spelled_out(self, domain: Domain, gauges: int) -> HeldOutErrors:
        by_gauge = (self.strain_rms_microstrain,) * gauges
        band = SizeBandErrors(half_length_mm=domain.half_length_mm, strain_rms_microstrain=by_gauge)
        return HeldOutErrors(
            cases=0,
            stress_intensity_relative_rms=self.stress_intensity_relative_rms,
            strain_rms_microstrain=by_gauge,
            strain_relative_rms=(self.strain_relative_rms,) * gauges,
            size_bands=(band,),
        )


class Description(Record):
    name: Name
    reference_force_n: Positive
    section_mm2: Positive
    outline: Outline
    gauges: tuple[DescribedGauge, ...] = Field(min_length=1, max_length=MOST_GAUGES)
    domain: Domain | None = None
    errors: DeclaredErrors | None = None
    cautions: tuple[str, ...] = ()

    @property
    def healthy_microstrain(self) -> Floats | None:
        values = [gauge.healthy_microstrain for gauge in self.gauges]
        return None if None in values else np.array(values, dtype=float)

    @property
    def bars(self) -> tuple[Stringer, ...]:
        return ()

    def declared_errors(self, domain: Domain) -> HeldOutErrors | None:
        return self.errors.spelled_out(domain, len(self.gauges)) if self.errors else None

    def subject(self, domain: Domain) -> Subject:
        load = self.reference_force_n, self.section_mm2
        return Subject(self.name, *load, self.outline, domain, self.gauges, self.bars)

    @model_validator(mode="before")
    @classmethod
    def _with_defaults(cls, document: dict[str, Any]) -> dict[str, Any]:
        """No stringers unless some are given, and a gauge that is not on one is on the skin."""
        outline, gauges = document.get("outline"), document.get("gauges")
        if not (isinstance(outline, dict) and isinstance(gauges, list)):
            return document
        height_mm = outline.get("height_mm")
        half_mm = height_mm / 2 if isinstance(height_mm, int | float) and height_mm > 0 else 1
        outline = {"stringer_x_mm": [], "stringer_y_mm": [-half_mm, half_mm]} | outline
        gauges = [_placed(each, outline["stringer_x_mm"]) for each in gauges]
        return document | {"outline": outline, "gauges": gauges}

    @model_validator(mode="after")
    def _gauges_fit(self) -> Self:
        require_distinct_gauges(gauge.name for gauge in self.gauges)
        half_width_mm, half_height_mm = self.outline.width_mm / 2, self.outline.height_mm / 2
        for gauge in self.gauges:
            if abs(gauge.x_mm) > half_width_mm or abs(gauge.y_mm) > half_height_mm:
                raise ValueError(
                    f"gauge {gauge.name!r} at ({gauge.x_mm:g}, {gauge.y_mm:g}) is off the outline, "
                    f"x = ±{half_width_mm:g} and y = ±{half_height_mm:g}; the origin is its center"
                )
        if len({gauge.healthy_microstrain is None for gauge in self.gauges}) > 1:
            raise ValueError("gauges: give healthy_microstrain for all of them or for none")
        return self


class _WholeManifest(Description):
    """As a bundle holds it."""

    errors: HeldOutErrors  # type: ignore[assignment]

    def declared_errors(self, domain: Domain) -> HeldOutErrors:
        return self.errors


class _DescribedPanel(Description):
    panel: Panel

    @property
    def bars(self) -> tuple[Stringer, ...]:
        return self.panel.bars


def load_description(path: Path | str) -> Description:
    """Read a description, a bundle's manifest or a panel file, or raise `PanelError`."""
    document = read_document(path)
    if "skin" in document:
        return _described(validated(Panel, document, path))
    document = {
        key: each for key, each in document.items() if key not in ("format_version", "sha256")
    }
    is_whole = isinstance(errors := document.get("errors"), dict) and "size_bands" in errors
    return validated(_WholeManifest if is_whole else Description, document, path)


def _described(panel: Panel) -> Description:
    subject = Subject.of(panel)
    return _DescribedPanel(
        name=subject.name,
        reference_force_n=subject.reference_force_n,
        section_mm2=subject.section_mm2,
        outline=subject.outline,
        gauges=tuple(DescribedGauge(**gauge.model_dump()) for gauge in subject.gauges),
        domain=subject.domain,
        panel=panel,
    )


def _placed(gauge: object, stringer_x_mm: object) -> object:
    if not (isinstance(gauge, dict) and isinstance(stringer_x_mm, list)):
        return gauge
    given = {key: value for key, value in gauge.items() if value is not None}
    return {"on": "stringer" if gauge.get("x_mm") in stringer_x_mm else "skin"} | given
