"""The studies of the papers behind the methods, run again on simulated data.

Each study is a module that offers `run(quick: bool) -> Study`. A quick run takes a few seconds,
on fewer samples, and shows only that the study works.
"""
