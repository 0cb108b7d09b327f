import sys

from routestream.transport.kafka import partition

partition.KafkaClaim = partition.KafkaPartition  # type: ignore[attr-defined]
sys.modules[__name__] = partition
