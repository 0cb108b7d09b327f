"""What a fleet tells others: routes, statuses, metrics and views. It owns what was last sent."""
