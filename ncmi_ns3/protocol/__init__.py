"""The wire format and the nodes' state machines. No I/O: datagrams and the time go in, datagrams come out.

Times are integer nanoseconds on the cell's clock, which every node shares.
"""
