"""What viewers see of a video: the frames shown, the freezes, and for a real file the pictures."""
