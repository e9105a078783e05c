"""A real rclpy node, whose methods the tests call over a Unix socket. Usage: witness.py SOCKET"""

import collections
import gc
import importlib
import os
import sys
import time
import traceback
from multiprocessing.connection import Listener

import rclpy
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTolerance
from rclpy.action import ActionClient
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

PATIENCE_S = 60


def type_named(name):
    package, kind = name.split("/")
    return getattr(importlib.import_module(f"{package}.msg"), kind)


def plain(value):
    if hasattr(value, "get_fields_and_field_types"):
        return {name: plain(getattr(value, name)) for name in value.get_fields_and_field_types()}
    if hasattr(value, "tolist"):
        return value.tolist()
    return [plain(item) for item in value] if isinstance(value, list) else value


def trajectory(names, points):
    """Each point is a time and the positions."""
    return JointTrajectory(
        joint_names=names,
        points=[
            JointTrajectoryPoint(positions=place, time_from_start=Duration(seconds=at).to_msg())
            for at, place in points
        ],
    )


class Witness:
    def __init__(self):
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node(f"witness_{os.getpid()}", start_parameter_services=False)
        self.executor = rclpy.get_global_executor()
        self.executor.add_node(self.node)
        self.publishers, self.clients, self.timers = {}, {}, {}
        self.goals, self.feedbacks = [], collections.defaultdict(list)

    def until(self, condition, what):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, f"gave up waiting for {what}"
            self.executor.spin_once(0.02)

    def outcome(self, future, what):
        self.until(future.done, what)
        return future.result()

    def receive(self, topic, kind, count=1, latched=False):
        """The next messages, through a new subscription."""
        durability = DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE
        qos, got = QoSProfile(depth=100, durability=durability), []
        subscription = self.node.create_subscription(type_named(kind), topic, got.append, qos)
        self.until(lambda: len(got) >= count, topic)
        self.node.destroy_subscription(subscription)
        return plain(got[:count])

    def graph(self, node):
        self.until(lambda: node in self.node.get_node_names(), f"the node {node}")
        return dict(self.node.get_topic_names_and_types())

    def publisher(self, topic, kind):
        if topic not in self.publishers:
            self.publishers[topic] = self.node.create_publisher(type_named(kind), topic, 10)
        self.until(self.publishers[topic].get_subscription_count, f"a subscriber to {topic}")
        return self.publishers[topic]

    def drive(self, topic, forward, turn=0.0, age_s=None):
        """Publishes that twist at 20 Hz from now on. With an age, it is stamped."""
        kind = "geometry_msgs/Twist" + ("" if age_s is None else "Stamped")
        publisher, message = self.publisher(topic, kind), type_named(kind)()
        twist = message if age_s is None else message.twist
        twist.linear.x, twist.angular.z = forward, turn

        def send():
            if age_s is not None:
                message.header.stamp = self.stamp(age_s)
            publisher.publish(message)

        self.hush()
        self.timers[topic] = self.node.create_timer(0.05, send)

    def hush(self):
        while self.timers:
            self.node.destroy_timer(self.timers.popitem()[1])

    def stamp(self, age_s):
        return (self.node.get_clock().now() - Duration(seconds=age_s)).to_msg()

    def publish_trajectory(self, topic, names=None, points=None, raw=None):
        publisher = self.publisher(topic, "trajectory_msgs/JointTrajectory")
        publisher.publish(raw or trajectory(names, points))

    def trigger(self, service):
        if service not in self.clients:
            self.clients[service] = self.node.create_client(Trigger, service)
        self.until(self.clients[service].service_is_ready, service)
        return plain(self.outcome(self.clients[service].call_async(Trigger.Request()), service))

    def send_goal(self, action, names, points, age_s=None, **tolerances):
        """Gives the goal's number. The tolerances `path` and `goal` are of the first joint."""
        if action not in self.clients:
            self.clients[action] = ActionClient(self.node, FollowJointTrajectory, action)
        self.until(self.clients[action].server_is_ready, action)
        goal = FollowJointTrajectory.Goal(trajectory=trajectory(names, points))
        if age_s is not None:
            goal.trajectory.header.stamp = self.stamp(age_s)
        for part, position in tolerances.items():
            setattr(goal, f"{part}_tolerance", [JointTolerance(name=names[0], position=position)])
        number = len(self.goals)
        sent = self.clients[action].send_goal_async(goal, self.feedbacks[number].append)
        handle = self.outcome(sent, "the goal's answer")
        assert handle.accepted
        self.goals.append((handle, handle.get_result_async()))
        return number

    def feedback(self, number):
        """The next one."""
        self.feedbacks[number].clear()
        self.until(lambda: self.feedbacks[number], "feedback")
        return plain(self.feedbacks[number][-1].feedback)

    def cancel(self, number):
        return plain(self.outcome(self.goals[number][0].cancel_goal_async(), "the cancel's answer"))

    def result(self, number):
        answer = self.outcome(self.goals[number][1], "the result")
        return answer.status, answer.result.error_code, answer.result.error_string

    def forget(self, action):
        self.clients.pop(action).destroy()
        self.goals = [None] * len(self.goals)
        self.executor.spin_once(0)  # the executor lets go of it
        gc.collect()


def main():
    witness = Witness()
    with Listener(sys.argv[1]) as listener:
        print("listening", flush=True)
        tests = listener.accept()
    while True:
        while not tests.poll(0 if witness.timers else None):
            witness.executor.spin_once(0.02)
        method, arguments, options = tests.recv()
        try:
            tests.send((getattr(witness, method)(*arguments, **options), None))
        except Exception:
            tests.send((None, traceback.format_exc()))


if __name__ == "__main__":
    main()
