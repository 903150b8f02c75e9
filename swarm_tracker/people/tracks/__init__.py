"""Who is there: association, track initiation and deletion, attention, the main person."""
