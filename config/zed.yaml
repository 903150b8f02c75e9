# Stereolabs ZED, with release 5.1 or later of its driver:
#   ros2 launch swarm_tracker hri.launch.py sensor:=zed
# With the driver's body tracking on, add skeleton:=/zed/zed_node/body_trk/skeletons
# Every other parameter is in hri.yaml.
/**:
  ros__parameters:
    inputs:
      rectified: true
