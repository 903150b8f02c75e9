"""Fits `config/hri.rviz` to a camera."""

from typing import Any

import yaml

from swarm_tracker.ros.presets import Preset


def fitted_layout(text: str, camera: Preset, tracking_frame: str) -> str:
    """The layout in `text`, with a fixed frame and a view that show the people before `camera`.

    RViz takes the fixed frame's z as up, so an optical frame and a z-up one need different views.
    """
    layout: dict[str, Any] = yaml.safe_load(text)
    manager = layout["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = tracking_frame or camera.frame
    views = manager["Views"]
    if tracking_frame or camera.z_up:
        (views["Current"],) = (dict(view) for view in views["Saved"])
        # A robot may be far from the origin, so the view moves with its camera.
        if camera.z_up:
            views["Current"]["Target Frame"] = camera.frame
    return yaml.safe_dump(layout, sort_keys=False)
