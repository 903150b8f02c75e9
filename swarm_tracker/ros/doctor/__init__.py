"""`swarm-tracker doctor`: what is installed, what the robot publishes, and how to launch."""
