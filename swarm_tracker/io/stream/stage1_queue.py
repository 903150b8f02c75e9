"""Hands messages to the tracker's thread, in bounded memory while that thread is stalled."""

import threading
from collections import deque
from itertools import count

from swarm_tracker.io.messages.basics import Message, Role

MAX_IMAGES = 60


class Inbox:
    """A queue that any thread may use. Beyond `MAX_IMAGES` it drops the oldest image."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._numbers = count()
        self._messages: dict[int, Message] = {}
        self._images: deque[int] = deque()
        self._dropped = 0

    def put(self, message: Message) -> None:
        """Add a message."""
        with self._lock:
            number = next(self._numbers)
            self._messages[number] = message
            if message.role in (Role.COLOR, Role.DEPTH):
                self._images.append(number)
            if len(self._images) > MAX_IMAGES:
                del self._messages[self._images.popleft()]
                self._dropped += 1

    def take(self) -> tuple[list[Message], int]:
        """Remove all messages; give them in order of arrival, and how many were dropped."""
        with self._lock:
            taken = list(self._messages.values()), self._dropped
            self._messages, self._images, self._dropped = {}, deque(), 0
        return taken
