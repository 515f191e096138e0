"""The two applications, the helper that installs them, and the transfer that they share."""
