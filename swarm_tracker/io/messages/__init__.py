"""One message type to or from our values, for rclpy and for bags alike."""
