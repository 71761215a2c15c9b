"""A bundle's report: a page with its errors, and the cracks that its gauges can detect."""

from cracktrack_surrogates.report.page import REPORT_FOLDER, write_report

__all__ = ["REPORT_FOLDER", "write_report"]
