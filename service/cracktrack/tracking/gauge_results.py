"""What cracktrack answers about gauges."""

from typing import Literal

from pydantic import Field

from cracktrack.tracking.validation import Cycles, Document

GaugeStatus = Literal["ok", "spiking", "jumped", "drifting", "erratic", "stuck", "dead"]


class GaugeReport(Document):
    source: str
    gauge: str
    status: GaugeStatus
    in_use: bool = Field(description="Whether the estimate takes its readings.")
    since_cycles: Cycles | None = Field(description="When the fault was named; null if none.")
    left_out: int = Field(description="How many of its readings were set aside.")
    baseline_frames: int = Field(description="How many of them calibrated this gauge.")
    offset_microstrain: float = Field(description="From the model, at the asset's peak load.")
    offset_sd_microstrain: float
    noise_microstrain: float
