"""Compute what a plan lacks, on this machine or on a cluster."""
