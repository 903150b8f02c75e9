"""The five stages that take messages to people, live and in replay."""
