"""Uploading a network, its demand and today's schedule, with whatever must be asked on the way."""

from ssnd.ui.uploads.forms import demand, form
from ssnd.ui.uploads.tray import Tray

__all__ = ["Tray", "demand", "form"]
