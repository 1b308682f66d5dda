"""One failure on a large network without radios: plan the base routing against cuts, and detours afterwards.

A link's load can be detoured if every cut between its ends holds all its traffic without that link. So each
such cut is one more shared resource of a problem with no failures. On that the descent is quick, and its
prices give a good lower bound, which on a dense network they do not while it has detours to plan as well.
"""
