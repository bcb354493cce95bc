"""Regions, traces and tables on disk, as people save them."""
