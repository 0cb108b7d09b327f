"""Small clients that send to a running service and follow it, over Kafka or HTTP."""

from routestream.runtime.clients.http import HttpClient, HttpFailure
from routestream.runtime.clients.kafka import KafkaClient

__all__ = ["HttpClient", "HttpFailure", "KafkaClient"]
