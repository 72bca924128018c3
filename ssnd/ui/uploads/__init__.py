"""Uploading a network, its demand and today's schedule, with whatever must be asked on the way."""

from ssnd.ui.uploads.forms import clear, demand, upload

__all__ = ["clear", "demand", "upload"]
