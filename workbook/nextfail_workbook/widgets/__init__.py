"""Explorers and their controls, live and as pictures for a static page."""
