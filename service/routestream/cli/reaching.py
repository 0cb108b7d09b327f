"""The former name of `connecting`."""

from routestream.cli.connecting import client_for, client_settings, run

__all__ = ["client_for", "client_settings", "run"]
