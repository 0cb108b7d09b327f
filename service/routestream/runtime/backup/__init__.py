"""Backups: all stored state in one file, from either transport and to either."""

from routestream.runtime.backup.commands import Summary, back_up, restore

__all__ = ["Summary", "back_up", "restore"]
