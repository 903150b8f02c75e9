# A USB webcam, through a driver that publishes /image_raw and /camera_info:
#   ros2 launch swarm_tracker hri.launch.py sensor:=webcam
# Every other parameter is in hri.yaml.
/**:
  ros__parameters:
    inputs:
      # Used while the camera is not calibrated. Set it to the lens's: range depends on it.
      field_of_view_deg: 65.0
