"""Answering questions from a build."""
