"""Compiling kernels, running them on threads, stopping them, and caching their results."""
