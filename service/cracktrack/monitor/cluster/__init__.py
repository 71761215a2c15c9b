"""Replicas and workers on one PostgreSQL, with Procrastinate for a queue.

A `replica.Replica` stores what comes in and queues the work. A `worker.Worker` does it. Nothing
outside this package imports it unless a cluster is asked for.
"""
