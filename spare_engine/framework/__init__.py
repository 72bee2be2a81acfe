"""The parts of the paper's framework (its section 2). Start at `loop.py`.

Arrays are float32 of shape (blocks, frames, width). A block is one problem for the loop: a single
frame for the plain methods, a run of neighbouring frames for the social ones.
"""
