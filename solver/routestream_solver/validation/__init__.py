"""From a `Problem` to a workspace's arrays. Whatever a kernel relies on is checked here."""
