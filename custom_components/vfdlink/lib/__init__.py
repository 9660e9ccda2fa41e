"""Holds the driver library, so that this folder works when it is copied alone."""
