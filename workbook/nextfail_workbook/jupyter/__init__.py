"""Notebooks as files, in a kernel and in JupyterLab."""
