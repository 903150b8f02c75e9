# Intel RealSense D400, with depth aligned to colour:
#   ros2 launch swarm_tracker hri.launch.py sensor:=realsense
# Every other parameter is in hri.yaml.
/**:
  ros__parameters:
    inputs:
      # Of the D435's colour camera; used only until camera_info arrives.
      field_of_view_deg: 69.0
      # Half a frame at 30 Hz. Double it at 15 Hz, if enable_sync is off.
      pair_tolerance_s: 0.0165
