"""Uploading files, their preview, and what became of them."""
