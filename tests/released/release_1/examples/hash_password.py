"""Asks for a password, and prints a `password_hash` for a user of robot_raconteur."""

import getpass
import hashlib
import secrets
import sys

ITERATIONS = 600_000

password = getpass.getpass() if sys.stdin.isatty() else input()
salt = secrets.token_bytes(16)
digest = hashlib.pbkdf2_hmac("sha256", password.encode(), salt, ITERATIONS)
print(f"pbkdf2_sha256${ITERATIONS}${salt.hex()}${digest.hex()}")
