"""What lies between the cells and the phones, shared by the bearer and LTE's unicast links."""
