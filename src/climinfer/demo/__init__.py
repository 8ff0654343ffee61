"""The synthetic archive, for the demo and as stand-ins for the papers' data.

Each part is a folder with a module of the same purpose, whose `write` knows the truth.
"""
