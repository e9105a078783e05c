"""The rclpy side of ros2_latency.py. With SECONDS it times steps; without, it only subscribes."""

import json
import os
import sys
import threading
import time

import rclpy
from geometry_msgs.msg import Twist, Vector3
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

from velocity_steps import Steps


def main() -> None:
    rclpy.init()
    node = rclpy.create_node(f"bench_{os.getpid()}", start_parameter_services=False)
    if len(sys.argv) == 1:
        # The middleware receives and acknowledges them, with no callback to take the CPU.
        topics = {"/base/joint_states": JointState, "/base/odom": Odometry, "/tf": TFMessage}
        for topic, kind in topics.items():
            node.create_subscription(kind, topic, lambda _: None, 10)
        while not all(node.count_publishers(topic) for topic in topics):
            time.sleep(0.05)
        print("subscribed", flush=True)
        while rclpy.ok():
            time.sleep(0.2)
        return
    steps = Steps()
    node.create_subscription(
        JointState, "/base/joint_states", lambda state: steps.on_velocity(state.velocity[0]), 1
    )
    commands = node.create_publisher(Twist, "/base/cmd_vel", 1)
    threading.Thread(target=rclpy.spin, args=[node], daemon=True).start()
    while not commands.get_subscription_count():
        time.sleep(0.05)
    seconds = float(sys.argv[1])
    latencies_s = steps.run(lambda x: commands.publish(Twist(linear=Vector3(x=x))), seconds)
    print(json.dumps(latencies_s), flush=True)
    os._exit(0)  # rclpy cannot shut down while another thread spins


if __name__ == "__main__":
    main()
