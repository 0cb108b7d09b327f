from routestream.transport.kafka.patches import *  # noqa: F403
