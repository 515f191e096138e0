"""The cell's bearer and uplink, WiFi, and the channels under them."""
