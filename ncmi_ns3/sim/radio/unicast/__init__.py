"""The links between the cell and one phone: LTE up and down, and the quick stand-in for the uplink."""
