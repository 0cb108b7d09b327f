"""Requests: their versions, their states and their stops. `book.py` is their only writer."""
