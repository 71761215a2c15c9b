"""The dashboard: static pages that use the public API and nothing else."""

from cracktrack.dashboard.routes import pages

__all__ = ["pages"]
