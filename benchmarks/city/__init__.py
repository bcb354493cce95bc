"""Test cities, whose truth is known. They share no code with moveup, and meet it only as users do.

`python -m benchmarks.city` writes a city's files, and `python -m benchmarks.city.targets` has it
follow a running service.
"""
