"""The finite-element model of the uncracked panel, condensed to where a crack acts on it.

A crack's own field is in equilibrium inside the skin, so it loads the mesh only through *ports*:
the terms of the traction on each edge, then the springs (the rivets, then the rollers).
The unknowns are the skin's, then the y displacement of the stringers at each rivet.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem import Basis, ElementQuad2, ElementVector, FacetBasis, LinearForm
from skfem.models.elasticity import linear_elasticity

from cracktrack.physics.arrays import Floats
from cracktrack_surrogates.panel import Panel
from cracktrack_surrogates.parts import Skin
from cracktrack_surrogates.solver.edges import Edge, skin_edges
from cracktrack_surrogates.solver.mesh import skin_mesh
from cracktrack_surrogates.solver.skin_gauges import SkinGauges
from cracktrack_surrogates.solver.stringers import stringer_gauge_strains, stringer_stiffness

# Supports are springs this much stiffer than the skin: rigid to six digits, with ten to spare.
_SUPPORT_STIFFNESS_RATIO = 1e6
_PORTS_PER_SOLVE = 32


@dataclass(frozen=True)
class IntactPanel:
    edges: tuple[Edge, ...]
    roller_points_mm: Floats  # (2, rollers)
    spring_stiffness_n_per_mm: Floats  # (springs,)
    applied_traction: Floats  # (edge terms,): the reference load
    port_displacement: Floats  # (ports,): under the reference load
    gauge_strain: Floats  # (gauges,): under the reference load
    port_flexibility: Floats  # (ports, ports): displacement for a unit load on each port
    gauge_influence: Floats  # (gauges, ports): strain for a unit load on each port


def condense(panel: Panel, refinement: float) -> IntactPanel:
    """Assemble, factorize, and solve once for a unit load on each port."""
    basis = Basis(skin_mesh(panel, refinement), ElementVector(ElementQuad2()), intorder=4)
    edges = skin_edges(panel, refinement)
    rivet_count = panel.rivet_centers_mm.shape[1]
    unknowns = sparse.eye_array(basis.N + rivet_count, format="csr")
    skin, stringers = unknowns[: basis.N], unknowns[basis.N :]

    bottom = basis.get_dofs(lambda x: np.isclose(x[1], -panel.skin.height_mm / 2))
    rollers = bottom.all("u^2")
    pin = min(bottom.all("u^1"), key=lambda dof: abs(basis.doflocs[0, dof]))
    rigid = _SUPPORT_STIFFNESS_RATIO * panel.skin.youngs_modulus_mpa * panel.skin.thickness_mm
    stretch = sparse.vstack([_patch_means(basis, panel) @ skin - stringers, skin[rollers]])
    rivets = [bar.stiffness_n_per_mm for bar in panel.bars for _ in range(bar.rivets)]
    springs = np.array(rivets + [rigid] * len(rollers))

    stiffness = (
        skin.T @ _skin_stiffness(basis, panel.skin) @ skin
        + stringers.T @ stringer_stiffness(panel) @ stringers
        + stretch.T @ sparse.diags_array(springs) @ stretch
        + rigid * skin[[pin]].T @ skin[[pin]]
    )
    ports = sparse.vstack([*(_edge_terms(basis, edge) @ skin for edge in edges), stretch])
    flexibility, influence = _unit_responses(
        stiffness.tocsc(), sparse.csr_array(ports), _gauge_strains(panel, basis, skin, stringers)
    )
    traction = np.concatenate([_applied_traction(panel, edge) for edge in edges])
    return IntactPanel(
        edges=edges,
        roller_points_mm=basis.doflocs[:, rollers],
        spring_stiffness_n_per_mm=springs,
        applied_traction=traction,
        port_displacement=flexibility[:, : len(traction)] @ traction,
        gauge_strain=influence[:, : len(traction)] @ traction,
        port_flexibility=flexibility,
        gauge_influence=influence,
    )


def _skin_stiffness(basis: Basis, skin: Skin) -> sparse.csr_array:
    """Plane stress."""
    modulus, poisson = skin.youngs_modulus_mpa, skin.poisson_ratio
    form = linear_elasticity(modulus * poisson / (1 - poisson**2), modulus / (2 + 2 * poisson))
    return sparse.csr_array(skin.thickness_mm * form.assemble(basis))


def _gauge_strains(
    panel: Panel, basis: Basis, skin: sparse.csr_array, stringers: sparse.csr_array
) -> sparse.csr_array:
    """Shape (gauges, unknowns)."""
    on_skin = SkinGauges.of(panel)
    placing = sparse.csr_array(np.eye(len(panel.gauges))[:, on_skin.places])
    from_skin = placing @ on_skin.mesh_strains(basis) @ skin
    return sparse.csr_array(from_skin + stringer_gauge_strains(panel) @ stringers)


def _patch_means(basis: Basis, panel: Panel) -> sparse.csr_array:
    """The mean y displacement over each rivet's patch, shape (rivets, skin unknowns)."""
    mesh, integral = basis.mesh, LinearForm(lambda v, _: v[1])
    middles_mm = mesh.p[:, mesh.t].mean(axis=1).T
    rows = [sparse.csr_array((0, basis.N))]
    for center_mm, patch_mm in zip(panel.rivet_centers_mm.T, panel.rivet_patches_mm, strict=True):
        inside = np.flatnonzero((np.abs(middles_mm - center_mm) < patch_mm / 2).all(axis=1))
        patch = Basis(mesh, basis.elem, elements=inside, dofs=basis.dofs, disable_doflocs=True)
        rows.append(sparse.csr_array([integral.assemble(patch) / patch.dx.sum()]))
    return sparse.csr_array(sparse.vstack(rows))


def _edge_terms(basis: Basis, edge: Edge) -> sparse.csr_array:
    """The series of the displacement along an edge, shape (2 * terms, skin unknowns)."""
    facets = basis.mesh.facets_satisfying(lambda x: np.isclose(x[edge.axis], edge.offset_mm))
    on_edge = FacetBasis(basis.mesh, basis.elem, facets=facets, intorder=16, dofs=basis.dofs)
    polynomials = edge.polynomials(np.asarray(on_edge.global_coordinates()[1 - edge.axis]))
    along_x = LinearForm(lambda v, w: v[0] * w.polynomial)
    along_y = LinearForm(lambda v, w: v[1] * w.polynomial)
    rows = [
        form.assemble(on_edge, polynomial=polynomials[..., term])
        for form in (along_x, along_y)
        for term in range(edge.terms)
    ]
    return sparse.csr_array(np.array(rows))


def _applied_traction(panel: Panel, edge: Edge) -> Floats:
    traction_n_per_mm = np.zeros((2, edge.terms, 1))
    if edge.is_top:
        traction_n_per_mm[1] = panel.reference_force_n / edge.length_mm
    return edge.series(traction_n_per_mm).ravel()


def _unit_responses(
    stiffness: sparse.csc_array, ports: sparse.csr_array, gauges: sparse.csr_array
) -> tuple[Floats, Floats]:
    """What the ports and the gauges read under a unit load on each port."""
    # The matrix is positive definite, so it needs no pivoting, which would spoil the ordering.
    factors = splu(stiffness, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    at_ports, at_gauges = [], []
    for start in range(0, ports.shape[0], _PORTS_PER_SOLVE):
        displacement = factors.solve(ports[start : start + _PORTS_PER_SOLVE].toarray().T)
        at_ports.append(ports @ displacement)
        at_gauges.append(gauges @ displacement)
    return np.hstack(at_ports), np.hstack(at_gauges)
