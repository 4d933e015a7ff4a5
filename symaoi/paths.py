"""The exact age and virtual delay on one sample path, given by its curves or by time stamps."""

from symaoi.api.sample_path import SamplePath, packetize

__all__ = ["SamplePath", "packetize"]
