"""Users for the config of the Robot Raconteur frontend."""

import hashlib


def quick_hash(password):
    salt = b"pinch of salt"
    digest = hashlib.pbkdf2_hmac("sha256", password.encode(), salt, 1000)
    return f"pbkdf2_sha256$1000${salt.hex()}${digest.hex()}"


def user(name, password_hash, role="operator"):
    return (
        "[[frontends.robot_raconteur.users]]\n"
        f'name = "{name}"\npassword_hash = "{password_hash}"\nrole = "{role}"\n'
    )
