"""What a fleet remembers about its input: the events that came early, and the ids that it saw."""

from routestream.dispatch.inbox.inbox import Inbox

__all__ = ["Inbox"]
