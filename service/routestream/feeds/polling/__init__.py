"""Fetches positions from vendors that do not send them. The runtime stores what comes back."""

from routestream.feeds.polling.poller import Page, Poller
from routestream.feeds.polling.vendor import PollError

__all__ = ["Page", "PollError", "Poller"]
