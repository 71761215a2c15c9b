"""The stringers as chains of bars. Their unknowns are the y displacements at the rivets."""

import numpy as np
from scipy import sparse

from cracktrack_surrogates.panel import Panel


def stringer_stiffness(panel: Panel) -> sparse.csr_array:
    strain = _segment_strains(panel)
    rigidity_n_mm = [
        bar.youngs_modulus_mpa * bar.area_mm2 * bar.pitch_mm
        for bar in panel.bars
        for _ in range(bar.rivets - 1)
    ]
    return sparse.csr_array(strain.T @ strain.multiply(np.reshape(rigidity_n_mm, (-1, 1))))


def stringer_gauge_strains(panel: Panel) -> sparse.csr_array:
    """Shape (gauges, rivets). A gauge on the skin has a row of zeros."""
    segments = [(bar, y_mm) for bar in panel.bars for y_mm in bar.rivet_y_mm[:-1]]
    lies_on = [
        gauge.on == "stringer" and gauge.x_mm == bar.x_mm and 0 < gauge.y_mm - y_mm < bar.pitch_mm
        for gauge in panel.gauges
        for bar, y_mm in segments
    ]
    choice = np.reshape(lies_on, (len(panel.gauges), len(segments))).astype(float)
    return sparse.csr_array(sparse.csr_array(choice) @ _segment_strains(panel))


def _segment_strains(panel: Panel) -> sparse.csr_array:
    """Axial strain from one rivet to the next, shape (segments, rivets). It is uniform there."""
    blocks = [np.diff(np.eye(bar.rivets), axis=0) / bar.pitch_mm for bar in panel.bars]
    return sparse.csr_array(sparse.block_diag(blocks) if blocks else (0, 0))
