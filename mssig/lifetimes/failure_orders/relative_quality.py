"""The names of `mssig.lifetimes.relative_quality`, for modules that import them from here."""

from mssig.lifetimes.relative_quality import joint_relative_quality, labelled_sets, relative_quality

__all__ = ["joint_relative_quality", "labelled_sets", "relative_quality"]
