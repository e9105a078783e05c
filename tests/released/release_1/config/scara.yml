# A made-up SCARA arm, in the robot info format of Robot Raconteur's robot drivers.
device_info:
  device: scara
  manufacturer: Tactus
  model: Example SCARA
  serial_number: "0042"
robot_type: serial

# Radians, or metres for a prismatic joint. A reduced limit that is left out is a quarter.
joint_info:
  - joint_identifier: shoulder
    joint_type: revolute
    joint_limits:
      lower: -2.4
      upper: 2.4
      velocity: 3.5
      acceleration: 12
      reduced_velocity: 0.5
      effort: 60
  - joint_identifier: elbow
    joint_type: revolute
    joint_limits:
      lower: -2.6
      upper: 2.6
      home: 0.5
      velocity: 4.5
      acceleration: 16
  - joint_identifier: quill
    joint_type: prismatic
    joint_limits:
      lower: 0
      upper: 0.18
      velocity: 0.8
      acceleration: 5
  - joint_identifier: wrist
    joint_type: continuous
    joint_limits:
      velocity: 10
      acceleration: 50

chains:
  - kin_chain_identifier: arm
    joint_numbers: [0, 1, 2, 3]
    # Each joint's axis, with every joint at zero.
    H:
      - {x: 0, y: 0, z: 1}
      - {x: 0, y: 0, z: 1}
      - {x: 0, y: 0, z: -1}
      - {x: 0, y: 0, z: 1}
    # From the base to the first joint, from each joint to the next, and on to the flange.
    P:
      - {x: 0, y: 0, z: 0.3}
      - {x: 0.25, y: 0, z: 0}
      - {x: 0.2, y: 0, z: 0}
      - {x: 0, y: 0, z: -0.05}
      - {x: 0, y: 0, z: -0.02}
    # The flange's z points down.
    flange_pose:
      orientation: {w: 0, x: 1, y: 0, z: 0}
      position: {x: 0, y: 0, z: 0}
