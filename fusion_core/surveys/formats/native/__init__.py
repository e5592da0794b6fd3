"""The code that runs in the child process of `formats.isolation`.

It starts once per file, so it imports neither pandas nor any module of ours but `errors` and `limits`.
"""
