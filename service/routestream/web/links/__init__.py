"""Links: what a driver or a customer may see and do without a token of the service."""
