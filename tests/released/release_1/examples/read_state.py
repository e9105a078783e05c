"""Prints where a robot is. Usage: read_state.py [URL]"""

from connection import RRN, connect

with connect() as robot:
    state, _ = robot.robot_state.PeekInValue()
    flags = RRN.GetConstants("com.robotraconteur.robotics.robot", robot)["RobotStateFlags"]
    print("flags:", *(name for name, bit in flags.items() if state.robot_state_flags & bit))
    for joint, position in zip(robot.robot_info.joint_info, state.joint_position, strict=False):
        print(f"{joint.joint_identifier.name}: {position:.4f}")
    for tcp in state.kin_chain_tcp:
        print("TCP position:", tcp["position"])
    for error in robot.current_errors:
        print(f"{error.title}: {error.message}")
