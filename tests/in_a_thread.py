"""Lets a `socketserver` server answer from a thread for the length of a `with` block."""

import threading


class ServesInAThread:
    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()
