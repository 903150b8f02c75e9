"""What a frame of head tracking costs, and what that is compared with."""
