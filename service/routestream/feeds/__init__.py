"""Foreign data in, events out: telematics feeds here, spreadsheets in `sheets`.

Only `polling` does I/O.
"""

from routestream.feeds.delivery import MAX_BODY_BYTES, Delivery
from routestream.feeds.feed import Answer, Feed, Reading
from routestream.feeds.settings import FeedSettings

__all__ = ["MAX_BODY_BYTES", "Answer", "Delivery", "Feed", "FeedSettings", "Reading"]
