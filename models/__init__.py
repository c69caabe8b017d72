"""What a plant is and what it achieves. Internal: study files are the way in."""
