"""Packets with independent gaps."""
