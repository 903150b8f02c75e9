# Luxonis OAK-D. Its driver aligns depth to the rectified colour image:
#   ros2 launch swarm_tracker hri.launch.py sensor:=oak_d
# Every other parameter is in hri.yaml.
/**:
  ros__parameters:
    inputs:
      rectified: true
