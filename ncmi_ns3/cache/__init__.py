"""What is compiled once and kept between processes. Everything works without it, only more slowly."""
