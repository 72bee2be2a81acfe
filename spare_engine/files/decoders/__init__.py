"""From a file's bytes to its samples, each in its place in time.

libsndfile reads what is not compressed. All else is decoded by FFmpeg, packet by packet, into
`pieces`, whose damage is concealed before they are joined.
"""
