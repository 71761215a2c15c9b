"""What training and a manifest need to know of a structure, however it was described."""

from dataclasses import dataclass
from typing import Self

from cracktrack.bundles import Domain, Gauge, HeldOutErrors, Manifest, Outline
from cracktrack.physics.arrays import Floats
from cracktrack_surrogates.panel import Panel
from cracktrack_surrogates.parts import GaugeSite, Stringer


@dataclass(frozen=True)
class Subject:
    name: str
    reference_force_n: float
    section_mm2: float
    outline: Outline
    domain: Domain
    gauges: tuple[GaugeSite, ...]
    bars: tuple[Stringer, ...] = ()  # where the rivets are known

    @classmethod
    def of(cls, panel: Panel) -> Self:
        section_mm2 = round(panel.skin.width_mm * panel.skin.thickness_mm, 9)
        return cls(
            *(panel.name, panel.reference_force_n, section_mm2, outline_of(panel)),
            *(panel.domain, panel.gauges, panel.bars),
        )

    def manifest(
        self, healthy_microstrain: Floats, errors: HeldOutErrors, cautions: tuple[str, ...] = ()
    ) -> Manifest:
        return Manifest(
            name=self.name,
            reference_force_n=self.reference_force_n,
            section_mm2=self.section_mm2,
            outline=self.outline,
            domain=self.domain,
            gauges=tuple(map(_gauge, self.gauges, healthy_microstrain)),
            errors=errors,
            cautions=cautions or None,
        )


def outline_of(panel: Panel) -> Outline:
    skin, spans_mm = panel.skin, tuple(bar.y_mm for bar in panel.bars)
    ends_mm = [end for span in spans_mm for end in span] or [
        -skin.height_mm / 2,
        skin.height_mm / 2,
    ]
    return Outline(
        width_mm=skin.width_mm,
        height_mm=skin.height_mm,
        stringer_x_mm=tuple(bar.x_mm for bar in panel.bars),
        stringer_y_mm=(min(ends_mm), max(ends_mm)),
        stringer_spans_mm=spans_mm if len(set(spans_mm)) > 1 else None,
    )


def _gauge(site: GaugeSite, healthy_microstrain: float) -> Gauge:
    return Gauge(
        name=site.name,
        x_mm=site.x_mm,
        y_mm=site.y_mm,
        healthy_microstrain=round(float(healthy_microstrain), 4),
        on=site.on,
        angle_deg=site.angle_deg if site.on == "skin" else None,
    )
